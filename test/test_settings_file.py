from dataclasses import fields, replace
from pathlib import Path

import pytest

from lifeline_ros.core.settings.schema import SPECS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.settings_file import load_settings, read_yaml

ROOT = Path(__file__).parents[1]
TEXT = "# Vallée d'Aoste\nradio_range: 150\nstrategy: paper\nrelays: 5.0\naltitude: 050\n"
EXPECTED = Settings(radio_range=150.0, strategy="paper", relays=5, altitude=50.0)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    path = tmp_path / "settings.yaml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert load_settings(path)[0] == EXPECTED


def test_text_pasted_from_a_page_with_no_break_spaces(tmp_path):
    path = tmp_path / "settings.yaml"
    path.write_text(TEXT.replace(" ", "\N{NO-BREAK SPACE}"), encoding="utf-8")
    assert load_settings(path)[0] == EXPECTED


def test_assignments_override_the_file(tmp_path):
    (path := tmp_path / "settings.yaml").write_text(TEXT + "endurance: 900\n", encoding="utf-8")
    settings, _ = load_settings(path, ["radio_range = 1e3", "endurance=null", "pads=[1, 2.5]"])
    assert settings == replace(EXPECTED, radio_range=1000, pads=(1, 2.5))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("radio_rnage: 5", "nearest is 'radio_range'"),
        ("step: 10\nstep: 12", "line 2: 'step' is given twice"),
        ("step: 7,5", "write decimals with a point"),
        ("step: .nan", "finite number"),
        ("step: true", "finite number"),
        ("step:", "step needs a value"),
        ("relays: 2.5", "whole number"),
        ("relays: 5000", "between 0 and 1000"),
        ("pads: 3", "list of numbers"),
        ("- step", "key: value"),
        ("step: [1\ntick: 2", "line 2"),
        ("a: &a [1]\nb: [*a, *a]", "aliases"),
        ("a:\n  ros__parameters: {step: 9}\nb:\n  ros__parameters: {step: 8}", "shares its"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, text, words):
    (path := tmp_path / "settings.yaml").write_text(text)
    with pytest.raises(InputError, match=words) as error:
        load_settings(path)
    assert str(path) in str(error.value)


def test_the_shipped_file_holds_the_defaults():
    path = ROOT / "config" / "default.yaml"
    assert load_settings(path)[0] == Settings()
    given = read_yaml(path)[0]["/**"]["ros__parameters"]
    assert set(given) == {item.name for item in fields(Settings) if item.default not in (None, ())}


def test_every_setting_is_documented():
    page = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    assert [key for key, spec in SPECS.items() if f"| {spec.description} |" not in page] == []


def test_a_tab_may_separate_but_not_indent(tmp_path):
    path = tmp_path / "settings.yaml"
    path.write_text("relays:\t3\t# spares too\n\t\n\t# metres\n")
    assert load_settings(path)[0].relays == 3
    path.write_text("/**:\n\tros__parameters:\n\t\trelays: 3\n")
    with pytest.raises(InputError, match=r"line 2: is indented with a tab.*use spaces"):
        load_settings(path)


def test_an_empty_file_is_said_to_be(tmp_path):
    path = tmp_path / "settings.yaml"
    path.write_text("# nothing yet\n")
    assert load_settings(path) == (
        load_settings(None)[0],
        [f"{path} is empty, so it changes nothing"],
    )
