"""`lifeline report`."""

import argparse
import json
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.cli.require_link import add_require_link
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.recording import BagReader, is_bag
from lifeline_ros.recording.contents import TERRAIN_FILE
from lifeline_ros.recording.reader import bag_files
from lifeline_ros.settings_file import load_settings
from lifeline_ros.sim import mission_file
from lifeline_ros.sim.mission_file import MissionFile, read_mission_file
from lifeline_ros.sim.verdict import exit_status, with_required_link
from lifeline_ros.terrain import load_terrain
from lifeline_ros.views.report.assessment import Assessment
from lifeline_ros.views.report.figures import summarise, summary_text
from lifeline_ros.views.report.flight import Flight, OnProgress
from lifeline_ros.views.report.from_bag import flight_from_bag
from lifeline_ros.views.report.from_trace import Trace, flight_from_trace
from lifeline_ros.views.report.page import SIGNATURE, page


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("report", help="check a recording or a trace again, and draw it on a page")
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="a recording's folder or file, or a trace")
    add("--out", type=Path, required=True, metavar="FILE.html", help="the page to write")
    options.add_settings(parser)
    add_require_link(parser)
    add("--json", action="store_true", help="print only the summary, as JSON")
    parser.set_defaults(action=report)


def report(args: argparse.Namespace) -> int:
    _check_out(args.out, [args.path, *filter(None, [args.config])])
    progress = _Progress(enabled=not args.json)
    try:
        found = Assessment(_read(args, progress.stage("reading")), progress.stage("checking"))
    finally:
        progress.close()
    if not found.moments:
        raise InputError(f"{args.path}: holds no position of any drone")
    summary = with_required_link(summarise(found), args.require_link)
    # A file's name need not be valid Unicode.
    html = page(args.path.resolve().name, found, summary).encode(errors="replace")
    try:
        args.out.write_bytes(html)
    except OSError as error:
        raise InputError(f"cannot write {args.out}: {error.strerror}") from error
    print(json.dumps(summary) if args.json else summary_text(summary))
    return exit_status(summary)


def _read(args: argparse.Namespace, progress: OnProgress) -> Flight:
    if not is_bag(args.path):
        return _read_trace(args, progress)
    bag = BagReader(args.path)
    if bag.settings and (args.config or args.set):
        raise InputError(f"{args.path} holds its own settings: leave out --config and --set")
    settings = bag.settings or _settings(args)
    if bag.settings is None:
        assumed = f"assumed radio_range={settings.radio_range:g} m and tick={settings.tick:g} s"
        bag.notes.append(f"the bag holds no settings: {assumed} (--config and --set change them)")
    file = (args.path if args.path.is_dir() else args.path.parent) / mission_file.NAME
    mission = read_mission_file(file, []) if bag.settings and os.path.isfile(file) else None
    return flight_from_bag(bag, settings, mission, progress)


def _read_trace(args: argparse.Namespace, progress: OnProgress) -> Flight:
    given = _settings(args)
    trace, file = Trace(args.path, progress), mission_file.beside_trace(args.path)
    mission = read_mission_file(file, trace.notes) if os.path.isfile(file) else None
    if mission and not trace.belongs_to(mission):
        trace.notes.append(f"ignored {file.name}, which describes another flight")
        mission = None
    if mission is None:
        trace.notes.append(
            f"without {file.name} a trace has no settings: assumed "
            f"radio_range={given.radio_range:g} m and min_clearance={given.min_clearance:g} m "
            "(--config and --set change them)"
        )
        return flight_from_trace(trace, given, None)
    settings = _overridden(mission, given, args)
    if changed := [k for k, value in vars(settings).items() if value != vars(mission.settings)[k]]:
        trace.notes.append(f"judged with other settings than it was flown: {', '.join(changed)}")
    try:
        load_terrain(settings)
    except InputError as error:
        advice = "; give the flight's ground with --set terrain=FILE" * ("terrain" not in changed)
        raise InputError(f"{error}{advice}") from error
    return flight_from_trace(trace, settings, mission)


def _overridden(mission: MissionFile, given: Settings, args: argparse.Namespace) -> Settings:
    """`--config` replaces the flight's own settings, and `--set` only those that it names."""
    named = [assignment.partition("=")[0].strip() for assignment in args.set]
    changes = {name: getattr(given, name) for name in named}
    s = given if args.config else replace(mission.settings, **changes)
    unplaced = s.base_latitude is None and s.base_longitude is None
    if mission.base and unplaced and (s.terrain or s.geofence or s.no_fly):
        return replace(s, base_latitude=mission.base[0], base_longitude=mission.base[1])
    return s


def _settings(args: argparse.Namespace) -> Settings:
    settings, notes = load_settings(args.config, args.set)
    options.print_notes(notes)
    return settings


def _check_out(out: Path, inputs: list[Path]) -> None:
    """Before the work, which may take a minute."""
    try:
        if out.is_dir():
            raise InputError(f"--out {out} is a folder: give the page's own name")
        if not out.exists():
            if not (out.parent.is_dir() and os.access(out.parent, os.W_OK)):
                raise InputError(f"cannot write {out}: its folder is missing or read-only")
            return
        for source in filter(Path.exists, inputs):
            parts = [source]
            if is_bag(source):
                folder = source if source.is_dir() else source.parent
                parts += [
                    *bag_files(folder),
                    *folder.glob("metadata.yaml"),
                    *folder.glob(TERRAIN_FILE),
                ]
            if any(map(out.samefile, parts)):
                raise InputError(f"--out {out} would overwrite the input {source}")
        # An empty file has nothing to lose, and a pipe or a terminal is not overwritten.
        if out.is_file() or out.is_block_device():
            with out.open("rb") as file:
                start = file.read(1000)
            if start and SIGNATURE not in start:
                raise InputError(f"--out {out} would overwrite a file that is no report")
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from error


class _Progress:
    """One line that changes on a terminal, and a line now and then in a log."""

    def __init__(self, *, enabled: bool) -> None:
        self._in_place = sys.stderr.isatty()
        self._enabled = enabled or self._in_place
        self._every_s = 0.2 if self._in_place else 2.0
        self._shown_at = time.monotonic()

    def stage(self, name: str) -> OnProgress:
        def show(share: float) -> None:
            if self._enabled and (now := time.monotonic()) >= self._shown_at + self._every_s:
                self._shown_at = now
                self._write(f"{name} {share:.0%}" + "\n" * (not self._in_place))

        return show

    def close(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        print("\r\x1b[K" * self._in_place + text, end="", file=sys.stderr, flush=True)
