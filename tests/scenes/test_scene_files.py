import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from segbf_edu.errors import InputError
from segbf_edu.scenes import MicArray, Scene, Source, load_scene, parse_scene, presets, scene_text
from tests.scenes.rooms import L_SHAPE, small, star

STORED = Path(__file__).parent / "fixtures" / "format-1.toml"
TEXT = STORED.read_text("utf-8")


def test_a_stored_format_1_file_keeps_its_meaning():
    scene = load_scene(STORED)
    assert (scene.name, scene.height, scene.t60, scene.duration) == ("Salle d'étude", 2.7, 0.35, 2)
    assert (scene.rate, scene.seed, scene.noise_db, scene.max_order) == (8000, 7, -25, 2)
    ring = [(3, 2.1, 1.1), (2.9, 2, 1.1), (3, 1.9, 1.1), (3.1, 2, 1.1)]
    line = [(0.8, 0.5, 1.5), (1, 0.5, 1.5), (1.2, 0.5, 1.5)]
    np.testing.assert_allclose(scene.mics, [*ring, *line, (5, 1, 2), (5.1, 1.2, 1.7)])
    assert [source.voice for source in scene.sources] == ["slt", "kal16", "awb"]
    walker, hopper = scene.interferers
    assert (walker.speed, walker.level_db) == (1.2, -3)
    np.testing.assert_allclose(hopper.positions([0.4, 0.6, 1.1])[:, 0], [5, 1, 5])


def test_the_paper_preset_has_what_the_paper_states():
    scene = load_scene("paper")
    assert [array.mics for array in scene.arrays] == [10, 10, 10]
    assert (scene.t60, scene.target.waypoints) == (0.2, ((6, 2, 1.5),))
    assert [source.still for source in scene.interferers] == [False] * 3


@pytest.mark.parametrize("source", [*presets(), STORED], ids=lambda source: Path(source).stem)
def test_saving_and_loading_changes_nothing(source):
    scene = load_scene(source)
    assert parse_scene(scene_text(scene)) == scene
    assert hash(parse_scene(scene_text(scene))) == hash(scene)


def test_names_stay_text():
    scene = small(name='<b>"$x$"</b>\n[target] \\ \x7f 😀 ' + "a." * 40, seed=2**63 - 1)
    assert parse_scene(scene_text(scene)) == scene


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_as_editors_save_them(encoding, newline):
    assert parse_scene(TEXT.replace("\n", newline).encode(encoding)) == load_scene(STORED)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("mics = 4", "mics = 4.0"),
        ("[[4, 1, 1.4]]", "[4, 1, 1.4]"),
        ("[0, 4.5]]", "[0, 4.5], [0, 0]]"),
        ("[target]", "[[target]]"),
        ('"circle"', '"CIRCLE"'),
        ('"kal16"', '"Kal16 "'),
    ],
)
def test_other_ways_to_write_the_same(old, new):
    assert parse_scene(TEXT.replace(old, new)) == load_scene(STORED)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("t60 =", "rt60 =", "did you mean 't60'"),
        ("t60 =", "T60 =", "did you mean 't60'"),
        ("centre = [1,", "center = [1,", "in array 2: did you mean 'centre'"),
        ("[[interferers]]", "[[interferer]]", "did you mean 'interferers'"),
        ("speed =", "colour =", "use one of name, waypoints, speed"),
        ("dwell = 0.5", "t60 = 0.5", "move it above the first [table]"),
        ('"kal16"', '"kal"', "did you mean 'kal16'"),
        ('"kal16"', '"cori."', "did you mean 'cori'"),
        ('"hop"', '"hops"', "did you mean 'hop'"),
        ("format = 1\n", "", "format = 1"),
        ("format = 1\n", 'format = "1"\n', "without quotes"),
        ("format = 1\n", "format = 0\n", "no format 0"),
        ("format = 1\n", "```toml\nformat = 1\n", "backticks"),
        ("format = 1\n", "format = 2\nnew = 1\n", "upgrade"),
        ("corners =", "# corners =", "corners is missing"),
        ("waypoints = [[4, 1, 1.4]]", "", "waypoints is missing from the target"),
        ("t60 = 0.35", 't60 = "0.35"', "t60 must be a number"),
        ("t60 = 0.35", "t60 = true", "t60 must be a number"),
        ("t60 = 0.35", "t60 = nan", "t60 is nan"),
        ("t60 = 0.35", "t60 = 350", "t60 is 350: use 0 to 3 s"),
        ("t60 = 0.35", "t60 = 0,35", "decimals with a point"),
        ("t60 = 0.35", "t60 = 350 ms", "line 6"),
        ('"Ring"', "“Ring”", "straight quotes"),
        ("-25", "−25", "minus signs"),
        ('"kal16"', r'"C:\Users\me.wav"', "write paths with /"),
        ("duration = 2", "duration = 1e9", "use 0.1 to 600 s"),
        ("seed = 7", "seed = " + "9" * 5000, "too long"),
        ("mics = 4", "mics = 4000000000", "use 1 to 256"),
        ("max_order = 2", "max_order = 30", "use 0 to 8"),
        ("[6, 0], [6.5, 3]", "[6.5, 3], [6, 0]", "walls cross at (5.065, 2.338)"),
        ("[6, 0], [6.5, 3]", "[600, 0], [650, 300]", "in metres"),
        ("[4, 1, 1.4]", "[4, 1, 3]", "above the ceiling, at (4, 1, 3)"),
        ("[2, 3.5, 1.7]", "[2, 7, 1.7]", "Waypoint 2 of 'Walker' is outside the room, at (2, 7"),
        ("[2, 3.5, 1.7]", "[2, 3,5, 1.7]", "Waypoint 2 of 'Walker' has 4 numbers"),
        ("width = 0.4", "width = 4", "Microphone 1 of 'array 2' is outside"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_in_one_line(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        parse_scene(TEXT.replace(old, new))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (TEXT.encode("cp1252"), "Line 3 .* save it as UTF-8"),
        (b"RIFF\xff\xfe\x00\x00WAVE", "not UTF-8 text"),
        (b"#" * 2**21, "too large"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"a." * 20_000 + b"a = 1", "not a setting"),
        (b'"#,=".' * 20_000 + b"a = 1", "not a setting"),
        (b"x = {" + b"a . " * 20_000 + b"a = 1, b = 2}", "not a setting"),
        (b'x = {b = """\n""", ' + b"a." * 20_000 + b"a = 1}", "not a setting"),
    ],
    ids=range(9),
)
def test_files_that_are_no_scene(data, message):
    with pytest.raises(InputError, match=message):
        parse_scene(data)


@pytest.mark.parametrize("wrong", ['"x"', "true", "[]", "[[]]", '[["x", 1]]', "{}", "2020-01-01"])
def test_a_value_of_any_type_is_taken_or_refused_without_a_crash(wrong):
    lines, refused = TEXT.splitlines(), 0
    for n, line in enumerate(lines):
        if " = " in line:
            edited = [*lines[:n], f"{line.split(' = ')[0]} = {wrong}", *lines[n + 1 :]]
            try:
                assert isinstance(parse_scene("\n".join(edited)), Scene)
            except InputError:
                refused += 1
    assert refused >= 27


@pytest.mark.parametrize("written", ["voices/me.wav", r"voices\me.wav"])
def test_speech_files_are_found_beside_the_scene_but_never_for_an_upload(tmp_path, written):
    text = TEXT.replace('"kal16"', f"'{written}'")
    (tmp_path / "scene.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match="is not at"):
        load_scene(tmp_path / "scene.toml")
    (tmp_path / "voices").mkdir()
    (tmp_path / "voices" / "me.wav").touch()
    scene = load_scene(tmp_path / "scene.toml")
    assert Path(scene.interferers[0].voice) == tmp_path / "voices" / "me.wav"
    for upload in text, scene_text(scene):
        with pytest.raises(InputError, match="uploaded scene cannot"):
            parse_scene(upload)


def test_a_missing_scene_suggests_a_preset(tmp_path):
    with pytest.raises(InputError, match="did you mean 'classroom'"):
        load_scene("class room")
    with pytest.raises(InputError, match="cannot be read"):
        load_scene(tmp_path)


def test_inside_and_on_a_wall_are_in_the_room_and_outside_is_not():
    slanted = ((0, 0), (6, 0), (0, 7))
    for x in 3.599, 3.6:
        assert small((x, 2.8), corners=slanted).target.still
    with pytest.raises(InputError, match=re.escape("outside the room, at (3.601, 2.8, 1.5)")):
        small((3.601, 2.8), corners=slanted)


def test_a_curve_that_leaves_between_valid_waypoints_is_refused_but_a_hop_is_not():
    with pytest.raises(InputError, match=r"leaves the room at \(5\.9\d*, 3\.0"):
        small((7, 2), (2, 7), corners=L_SHAPE)
    with pytest.raises(InputError, match="leaves the room"):
        small((0.05, 1), (0.05, 5), (3, 5))
    assert not small((7, 2), (2, 7), corners=L_SHAPE, motion="hop").target.still


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"corners": star(66)}, "corners is 66"),
        ({"corners": [(0, 0), (1, 1), (2, 2)]}, "floor is only"),
        ({"arrays": []}, "microphones is 0"),
        ({"arrays": [MicArray((2, 2), mics=200)] * 2}, "microphones is 400"),
        ({"arrays": [MicArray((2, 2), mics=200)], "duration": 600}, "at most 125 s"),
        ({"interferers": [Source("a", (1, 1))] * 17}, "interferers is 17"),
        ({"interferers": [(1, 1)]}, "must be a Source"),
    ],
)
def test_limits(change, message):
    with pytest.raises(InputError, match=message):
        replace(small(), **change)


def test_the_example_in_the_manual_is_a_scene():
    manual = (Path(__file__).parents[2] / "docs" / "scenes.md").read_text("utf-8")
    assert len(parse_scene(re.search(r"```toml\n(.*?)```", manual, re.S)[1]).interferers) == 1
