"""The protocol as formulas: the invariants, the axioms and one round. A robot is its identifier."""

from proof.symbolic import ZONES, ZONES_ACCEPTED
from z3 import And, Implies, Not, Or

from lifeline_ros.paper.model import COMPANION

BASE_LINK = ZONES.Dmax - 2 * ZONES.D


class Configuration:
    def __init__(self, world, name, tolerance=0):
        self.world, self.tolerance = world, tolerance
        self.base = world.point("base")
        self.at = world.points(f"at_{name}")
        self.lit, self.flying = world.flags(f"lit_{name}"), world.flags(f"live_{name}")

    def live(self, r):
        return And(r >= COMPANION, self.flying(r))

    def near(self, a, b, limit):
        return self.world.dist(a, b) <= limit + self.tolerance

    def relay(self, r):
        return And(self.live(r), r != COMPANION)

    def sees(self, r, s, limit=ZONES.Dmax):
        return And(self.live(r), self.live(s), s < r, self.near(self.at(r), self.at(s), limit))

    def someone_near_base(self, limit):
        return self.world.exists(
            lambda r: And(self.live(r), self.near(self.at(r), self.base, limit))
        )

    def invariants(self):
        forall, exists = self.world.forall, self.world.exists
        sees, lit = self.sees, self.lit
        return {
            "companion": And(self.live(COMPANION), Not(lit(COMPANION))),
            "path": forall(lambda r: Implies(self.relay(r), exists(lambda s: sees(r, s)))),
            "no_collision": forall(lambda r, s: Not(sees(r, s, 0))),
            "executed_means_light_on": forall(lambda r, s: Implies(sees(r, s, ZONES.D), lit(r))),
            "executioner_means_light_off": forall(
                lambda r, s: Implies(sees(r, s, ZONES.D), Not(lit(s)))
            ),
            "exists_at_less_than_Dp": forall(
                lambda r: Implies(
                    And(exists(lambda s: sees(r, s)), self.sees_only_lit(r)),
                    exists(lambda s: sees(r, s, ZONES.Dp)),
                )
            ),
            "base_link": self.someone_near_base(BASE_LINK),
            # Without this a drone could climb through the level of one that sinks beside it.
            "unlit_keeps_off_lit": forall(
                lambda r, s: Implies(And(sees(r, s, 2 * ZONES.D), lit(s)), lit(r))
            ),
        }

    def sees_only_lit(self, r):
        return self.world.forall(lambda s: Implies(self.sees(r, s), self.lit(s)))

    def start(self):
        return {
            "zones": ZONES_ACCEPTED,
            "alone": self.world.forall(lambda r: self.live(r) == (r == COMPANION)),
            "unlit": Not(self.lit(COMPANION)),
            "over_the_base": self.at(COMPANION) == self.base,
        }


class Round:
    """From `now` to `then`, under any strategy that meets the axioms."""

    def __init__(self, world, tolerance=0):
        self.world = world
        self.now = Configuration(world, "now", tolerance)
        self.then = Configuration(world, "then", tolerance)
        self.targets, self.new_pos = world.flags("targets", 2), world.points("new_pos")
        self.moves, self.launched = world.flags("move_to"), world.flags("launched")
        self.decides = world.flags("decides")
        self.premises = {
            "zones": ZONES_ACCEPTED,
            **self.now.invariants(),
            **self.axioms(),
            **self.rules(),
        }

    def axioms(self):
        forall, exists = self.world.forall, self.world.exists
        now, targets, new_pos, decides = self.now, self.targets, self.new_pos, self.decides

        def of_target(fact):
            return forall(lambda r, t: Implies(And(decides(r), targets(r, t)), fact(r, t)))

        def of_relay(fact):
            return forall(lambda r: Implies(decides(r), fact(r)))

        def in_danger(r):
            return exists(
                lambda s: And(now.sees(r, s), now.near(new_pos(r), now.at(s), ZONES.danger))
            )

        return {
            "target_is_seen": of_relay(
                lambda r: exists(lambda t: And(targets(r, t), now.sees(r, t)))
            ),
            "target_prefers_unlit": of_target(
                lambda r, t: Implies(now.lit(t), now.sees_only_lit(r))
            ),
            "target_prefers_near": of_target(
                lambda r, t: Implies(
                    And(now.lit(t), exists(lambda s: now.sees(r, s, ZONES.Dp))),
                    now.sees(r, t, ZONES.Dp),
                )
            ),
            "new_pos_keeps_up": of_target(lambda r, t: now.near(new_pos(r), now.at(t), ZONES.Dp)),
            "new_pos_is_a_step": of_relay(lambda r: now.near(now.at(r), new_pos(r), ZONES.D)),
            "move_to_true": of_relay(lambda r: Implies(self.moves(r), Not(in_danger(r)))),
            "move_to_false": of_relay(lambda r: Or(self.moves(r), in_danger(r))),
        }

    def rules(self):
        forall, exists = self.world.forall, self.world.exists
        now, then, decides, launched = self.now, self.then, self.decides, self.launched
        due = Not(now.someone_near_base(ZONES.launch))
        return {
            "companion_steps": And(
                now.near(now.at(COMPANION), then.at(COMPANION), ZONES.D), Not(then.lit(COMPANION))
            ),
            "withdrawal": forall(
                lambda r: (
                    decides(r)
                    == And(
                        now.relay(r),
                        exists(lambda s: now.sees(r, s)),
                        Not(exists(lambda s: now.sees(r, s, ZONES.D))),
                    )
                )
            ),
            "who_lives": forall(
                lambda r: then.live(r) == Or(r == COMPANION, decides(r), launched(r))
            ),
            "move_or_light": forall(
                lambda r: And(
                    Implies(decides(r), then.lit(r) != self.moves(r)),
                    Implies(And(decides(r), self.moves(r)), then.at(r) == self.new_pos(r)),
                    Implies(And(decides(r), Not(self.moves(r))), then.at(r) == now.at(r)),
                )
            ),
            "launch_when_due": Implies(due, exists(lambda r: launched(r))),
            "launch_only_when_due": Implies(exists(lambda r: launched(r)), due),
            "launch_over_the_base": forall(
                lambda r: Implies(launched(r), And(then.at(r) == now.base, Not(then.lit(r))))
            ),
            "launch_one": forall(lambda r, s: Implies(And(launched(r), launched(s)), r == s)),
            "launch_highest": forall(lambda r, s: Implies(And(launched(r), now.live(s)), s < r)),
        }
