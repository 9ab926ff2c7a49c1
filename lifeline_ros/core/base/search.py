"""The base's record of identifiers that it no longer hears, and who succeeds a lost companion."""

from math import dist

from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Order, Phase
from lifeline_ros.core.messages.roster import Line, Roster
from lifeline_ros.core.settings.rules import BEATS, GRACE, PROMPT, Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point


class Search:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._last_seen: dict[int, tuple[int, int, Point]] = {}
        """Airframe, beat and position of each identifier that should be in the line."""
        self._beyond: set[int] = set()
        """The missing identifiers that a nearer gap hid, so that they may have run on."""
        self._sought = NOBODY
        """The identifier whose last place is the order's `search`."""
        self._head = NOBODY
        """The line's lowest identifier."""
        self._company_at = 0
        """The last beat at which the companion may have heard anyone."""

    def forget(self) -> None:
        self._last_seen.clear()

    def word_of(self, beacon: Beacon) -> Beacon:
        """A lost drone's last beacon, as the line is to hear of it."""
        if beacon.role and beacon.role.robot.identifier in self._beyond:
            return beacon._replace(doubt=max(beacon.doubt, self._rules.run_on))
        return beacon

    def way_to_go(self, head: Point, search: Point) -> float:
        """To the nearest missing drone. One that a gap only hid should answer from a hop away."""
        rules, way = self._rules, dist(head, search)
        earshot = rules.hop - rules.run_on
        return way - earshot if self._sought in self._beyond and way > earshot else way

    def update(self, order: Order, beat: int, roster: Roster, line: Line) -> tuple[Order, bool]:
        """The order with its search point and heir, and whether any identifier is missing."""
        rules, seen = self._rules, self._last_seen
        for identifier, (beacon, role) in line.items():
            seen[identifier] = beacon.airframe, beacon.beat, role.robot.position
        if COMPANION in line:
            term = line[COMPANION][1].term
            if term >= order.companion_term:
                order = order._replace(companion_term=term, heir=NOBODY)
        elif order.companion_term >= 0 and order.launch != COMPANION:
            seen.setdefault(COMPANION, (NOBODY, beat, order.search))

        head = min(line, default=NOBODY)
        if head != self._head or (line and line[head][1].target == COMPANION):
            # It may have been heard out there long after its news stopped coming here.
            self._head, self._company_at = head, max(self._company_at, beat - rules.give_up)

        listeners = [BASE, *(role.robot.position for _, role in line.values())]
        missing = [identifier for identifier in seen if identifier not in line]
        self._beyond = {i for i in missing if i in self._beyond or i < max(missing)}
        for identifier in missing:
            airframe, last, position = seen[identifier]
            latest = roster.beacons.get(airframe)
            left_line = bool(latest and latest.beat > last and latest.phase is not Phase.IN_LINE)
            # A relief that has gone unheard may have taken the identifier over.
            left_line &= not any(
                b.errand == identifier and last - rules.give_up < b.beat < beat - PROMPT
                for b in roster.beacons.values()
            )
            earshot = rules.hop / 2 + 1
            if identifier in self._beyond:
                earshot = max(earshot, rules.run_on + 2 * rules.zones.D + rules.separation)
            searched = any(dist(position, place) <= earshot for place in listeners)
            # A base that has never heard the companion does not know where to look.
            searched &= airframe != NOBODY
            if identifier == COMPANION and identifier in self._beyond and not searched:
                self._company_at = beat
            age, alone = beat - last, beat - max(last, self._company_at)
            # Beyond a gap it may fly on in its role until its lease runs out.
            gone = left_line or age > rules.lease + GRACE
            if identifier != COMPANION:
                if gone or (searched and age > rules.give_up + BEATS):
                    del seen[identifier]
            elif line and (gone or (searched and alone > rules.vacancy)):
                heir = line[head][0].airframe
                # It may have been heir before, on an earlier flight.
                if heir != order.heir or line[head][1].term >= order.companion_term:
                    order = order._replace(heir=heir, companion_term=beat)
                    # It may take the role and fall silent before it can say so.
                    seen[COMPANION] = heir, beat, position
        missing = [identifier for identifier in missing if identifier in seen]
        if seen:
            self._sought = max(missing, default=min(seen))
            order = order._replace(search=seen[self._sought][2])
        heard = seen[COMPANION][1] if COMPANION in seen else beat
        return order._replace(companion_heard=heard), bool(missing)
