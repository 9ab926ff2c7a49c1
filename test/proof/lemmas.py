"""The induction, cut into steps. Each step names the premises and earlier steps that it uses."""

from functools import cache

from proof.protocol import Round
from proof.symbolic import ZONES
from z3 import And, Implies, Not, Or

from lifeline_ros.paper.model import COMPANION

USES = {
    "roles": "companion withdrawal launch_highest",
    "steps": "roles who_lives companion_steps move_or_light new_pos_is_a_step",
    "lit_stayed": "who_lives companion_steps move_or_light launch_over_the_base",
    "unlit_survives": "path executed_means_light_on withdrawal who_lives",
    "executioner_survives": "path executioner_means_light_off withdrawal who_lives unlit_survives",
    "target_survives": "target_prefers_unlit target_prefers_near exists_at_less_than_Dp "
    "unlit_survives executioner_survives",
    "mover_is_linked": "target_is_seen target_survives new_pos_keeps_up move_or_light who_lives "
    "steps lit_stayed",
    "stayer_is_linked": "zones move_to_false new_pos_is_a_step who_lives executioner_survives "
    "steps",
    "newcomer_is_linked": "base_link launch_over_the_base launch_highest who_lives "
    "executioner_survives steps lit_stayed",
    "lower_was_live": "roles who_lives launch_one launch_highest",
    "unlit_is_clear": "zones roles lower_was_live who_lives move_or_light move_to_true "
    "new_pos_is_a_step launch_only_when_due launch_over_the_base",
    "survivor_was_clear": "withdrawal",
    "newcomer_is_out_of_danger": "zones lower_was_live steps launch_only_when_due "
    "launch_over_the_base",
    "then.companion": "who_lives companion_steps",
    "then.path": "who_lives mover_is_linked stayer_is_linked newcomer_is_linked",
    "then.no_collision": "lower_was_live steps lit_stayed unlit_is_clear survivor_was_clear",
    "then.executed_means_light_on": "lower_was_live steps unlit_is_clear",
    "then.executioner_means_light_off": "lit_stayed survivor_was_clear "
    "then.executed_means_light_on",
    "then.exists_at_less_than_Dp": "who_lives mover_is_linked stayer_is_linked newcomer_is_linked",
    "then.base_link": "zones executioner_survives steps launch_when_due launch_over_the_base "
    "who_lives",
    "then.unlit_keeps_off_lit": "lit_stayed unlit_is_clear",
}


@cache
def statements(world):
    """Every premise, lemma and conclusion by name. `then.` marks the next configuration."""
    round_ = Round(world)
    conclusions = {f"then.{name}": fact for name, fact in round_.then.invariants().items()}
    return {**round_.premises, **_lemmas(round_), **conclusions}


def _lemmas(round_):
    world, now, then = round_.world, round_.now, round_.then
    forall, exists = world.forall, world.exists
    decides, moves, launched = round_.decides, round_.moves, round_.launched

    def linked(r):
        return exists(
            lambda s: And(then.sees(r, s), Implies(then.lit(s), then.sees(r, s, ZONES.Dp)))
        )

    def both_live(r, s):
        return And(then.live(r), then.live(s), s < r)

    return {
        "roles": And(
            now.live(COMPANION),
            forall(lambda r: Implies(decides(r), now.relay(r))),
            forall(lambda r: Implies(launched(r), Not(now.live(r)))),
        ),
        "steps": forall(
            lambda r: Implies(
                And(now.live(r), then.live(r)), now.near(now.at(r), then.at(r), ZONES.D)
            )
        ),
        "lit_stayed": forall(
            lambda r: Implies(
                And(then.live(r), then.lit(r)), And(decides(r), then.at(r) == now.at(r))
            )
        ),
        "unlit_survives": forall(
            lambda r: Implies(And(now.live(r), Not(now.lit(r))), then.live(r))
        ),
        "executioner_survives": forall(
            lambda r: Implies(
                And(now.live(r), Not(then.live(r))),
                exists(lambda s: And(now.sees(r, s, ZONES.D), Not(now.lit(s)), then.live(s))),
            )
        ),
        "target_survives": forall(
            lambda r, t: Implies(
                And(decides(r), round_.targets(r, t), now.sees(r, t)), then.live(t)
            )
        ),
        "mover_is_linked": forall(lambda r: Implies(And(decides(r), moves(r)), linked(r))),
        "stayer_is_linked": forall(lambda r: Implies(And(decides(r), Not(moves(r))), linked(r))),
        "newcomer_is_linked": forall(lambda r: Implies(launched(r), linked(r))),
        "lower_was_live": forall(lambda r, s: Implies(both_live(r, s), now.live(s))),
        "unlit_is_clear": forall(
            lambda r, s: Implies(
                both_live(r, s), Or(then.lit(r), Not(now.near(then.at(r), now.at(s), 2 * ZONES.D)))
            )
        ),
        "survivor_was_clear": forall(
            lambda r, s: Implies(decides(r), And(now.live(r), Not(now.sees(r, s, ZONES.D))))
        ),
        # No invariant rests on this. It is what Dmax > 7 D is for.
        "newcomer_is_out_of_danger": forall(
            lambda r, s: Implies(launched(r), Not(then.sees(r, s, ZONES.danger)))
        ),
    }
