import numpy as np
import pytest

from segbf_edu.cli import main
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.files import write_audio
from segbf_edu.files.geometry import read_geometry

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("no_garbage")]

MICS = np.array([[0, -0.25, 1.2], [0.127, 0, 1.2], [0.254, 0.5, 1.25]])


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "array").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_geometry(tmp_path / "array")

    return read


def table(row, scale=1, order=(0, 1, 2), mark="."):
    cells = [[f"{value * scale:.10g}".replace(".", mark) for value in mic] for mic in MICS]
    return "".join(row.format(*cells[k], n=k + 1) + "\n" for k in order)


FORMS = [
    table("{} {}\t{}  # a microphone"),
    table("{}, {} {}"),
    table("{};{};{}", mark=","),
    table("{} {} {}", mark=","),
    table('"{}","{}","{}"', mark=","),
    table("{},{},{},,").replace("-", "−"),
    table("{n},{},{},{}"),
    table("Mic {n},{},{},{}"),
    table("mic {n}: {} {} {}".replace(" {n}", "{n}")),
    table("{} mm {} mm {} mm", 1000),
    table("{}cm;{}cm;{}cm", 100, mark=","),
    "x,y,z\r" + table("{},{},{}").replace("\n", "\r"),
    "east,north,up\n" + table("{},{},{}"),
    "x (mm),y (mm),z (mm)\n" + table("{},{},{}", 1000),
    "x (mm) y (mm) z (mm)\n" + table("{} {} {}", 1000),
    "X [cm]\tY [cm]\tHeight [cm]\n" + table("{}\t{}\t{}", 100, mark=","),
    "x_mm|y_mm|z_mm\n" + table("{}|{}|{}", 1000),
    "x (in),y (in),z (in)\n" + table("{},{},{}", 1 / 0.0254),
    "x in inches,y,z\n" + table("{},{},{}", 1 / 0.0254),
    "x in m,y in m,z in m\n" + table("{},{},{}"),
    "x,y,z\nmm,mm,mm\n" + table("{},{},{}", 1000),
    "x,y,z,unit\n" + table("{},{},{},mm", 1000),
    "# x (mm), y (mm), z (mm)\n" + table("{},{},{}", 1000),
    "# x y z in mm\n" + table("{} {} {}", 1000),
    "# z y x\n" + table("{2} {1} {0}"),
    "# Units: centimetres\n" + table("{} {} {}", 100),
    "units,cm,\nx,y,z\n" + table("{},{},{}", 100),
    "# all units are in mm\n" + table("{} {} {}", 1000),
    "Array 2 in room 14, units = mm, from the door\n" + table("{} {} {}", 1000),
    table("{} {} {}", 1 / 0.0254) + "# units: in\n",
    "x y z\nin in in\n" + table("{} {} {}", 1 / 0.0254),
    "east (ft),north (ft),up (ft)\n" + table("{},{},{}", 1 / 0.3048),
    "x/mm y/mm z/mm\n" + table("{} {} {}", 1000),
    "xmm,ymm,zmm\n" + table("{},{},{}", 1000),
    table("{} in {} in {} in", 1 / 0.0254),
    table("{} {} {} mm", 1000),
    table("{} {} {} in the corner"),
    "x,y,z,place\n" + table("{},{},{},FT"),
    table("{},{},{},in"),
    "# Measured in the lab, 12 cm apart, by Mr M. Smith\n" + table("{} {} {}"),
    "Array 2 in room 14\n" + table("{} {} {}"),
    "Array 2 in room 14\n\nx y z\n" + table("{} {} {}"),
    "sep=;\nSalle é, 2024;;\n;;\nx;y;z\n" + table("{};{};{}", mark=",") + ";;\nEnd of list;;\n",
    "z,gain (dB),y,x,note\n" + table('{2},3,{1},{0},"left, é"'),
    "Mic #,x,y,z\n" + table("{n},{},{},{}", order=(2, 0, 1)) + "Total,0.381,0.25,3.65\n",
    "#,x,y,z\n" + table("{n},{},{},{}"),
    ",x,y,z\n" + table("{n},{},{},{}"),
    '"x" "y" "z"\n' + table('"{n}" {} {} {}'),
    "channel,x,y,z\n" + table("M{n},{},{},{}", order=(1, 2, 0)),
    'x (mm),y (mm),z (mm)\n0.0,-250.0,"1,200.0"\n127,0,1 200\n254,500,"1,250.0"',
    "x (mm);y (mm);z (mm)\n0,0;(250);1.200\n127;0;1.200\n254;500;1.250",
    table("({}, {}, {}),"),
    str(MICS.tolist()),
    f'{{"units": null, "mics": {MICS.tolist()}}}',
    f'{{"units": "mm", "mics_xyz": {(1000 * MICS).tolist()}}}',
    str([{"z": z, "y": y, "x": x} for x, y, z in MICS.tolist()]).replace("'", '"'),
]


@pytest.mark.parametrize("text", FORMS)
def test_as_people_and_spreadsheets_write_it(read, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")[: 5 - ("−" in text)]:
        np.testing.assert_allclose(read(text, encoding), MICS, atol=1e-9)


@pytest.mark.parametrize("heading", ["mic,x,y", "Channel,X (m),Y (m)", "id,pos_x,pos_y", "no,a,b"])
def test_a_number_is_not_a_coordinate(read, heading):
    np.testing.assert_allclose(read(f"{heading}\n" + table("{n},{},{}")), MICS[:, :2])


def test_each_column_has_its_own_unit(read):
    assert read("x (cm),y (mm),z (m)\n0,0,1\n50,250,1").tolist() == [[0, 0, 1], [0.5, 0.25, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no line has two numbers"),
        ("1 2 3\n1 2", "line 2: it has 2 cell"),
        ("0 0\n0.1 0\n0.2 0 1", "line 3: it has 3 cell"),
        ("1\n2", "line 1: it has 1 number"),
        ("0 0\n0 nan", "line 2: y is 'nan'"),
        ("x,y,z\n0,0,1\n\n0.1,,1", "line 4: y is empty"),
        ("x,y\n0,0\n0.1,#REF!\n0.2,0", "line 3: y is"),
        ("x,y\nO.1,0\n0.2,0\n0.3,0", "line 2: x is 'o.1'"),
        ("n/a,0,1\n0.1,0,1\n0.2,0,1", "line 1: x is"),
        ("x,y\n#DIV/0!,0\n0.1,0\n0.2,0", "line 2: x is"),
        ("0.1,,1\n0.2,0,1", "line 1: y is empty"),
        ("x,y\n0,5,0,1\n0,6,0,1", "line 2: it has 4 cell"),
        ("x (px),y (px)\n0,0\n9,0", "line 1: the unit 'px'"),
        ("x,x,y\n0,0,0\n1,1,1", "line 1: two columns are called x"),
        ("radius,azimuth\n0.1,0\n0.1,9", "line 1: these are angles"),
        ("x,0,0.1,0.2\ny,0,0,0\nz,1,1,1", "line 1: x, y and z run down"),
        ("1,0,0\n2,0.1,0\n3,0.2,0", "line 1: the first column may be x, or a count"),
        ("mic,x,y\n1,0,0\n1,0.1,0", "line 3: microphone 1 is also on line 2"),
        ("x (mm);y (mm)\n0;1,250\n50;1,250", "line 2: 1,250 is ambiguous"),
        ("x (mm);y (mm)\n0;1.250\n50;1.250", "line 2: 1.250 is ambiguous"),
        ("[[0, 0],\n[0.1 0]]", "line 2: it is not valid JSON"),
        ('[[0, 0],\n[0.1, "a"]]', "line 2: y is 'a'"),
        ("{}", "mics"),
        (b"PK\3\4\0\0xl/workbook.xml", "save it as CSV"),
        (b"\xff\x01", "not a list of positions"),
        ("0 0\n300 0", r"300 m wide, or 0\.3 m if it is in mm.*'units: mm'"),
        ("units: yards\n0 0\n1 0", "line 1: the unit 'yards'"),
        ("units: in the heading\n0 0\n1 0", "line 1: the unit 'in the heading'"),
        ("x,y,unit\n0,0,px\n1,0,px", "line 2: the unit 'px'"),
        ("units: cm\nx (mm),y (mm)\n0,0\n50,0", "line 1: it says cm, but another line says mm"),
        ("0 0 1 FT\n0.1 0 1 FB", "line 1: 'in' or 'ft' may be a unit or a label"),
        ("# Positions in centimetres\n0 0\n25 0", r"0\.25 m if it is in cm.*'units: cm'"),
        ("0 0\n5 0\n15 0", r"15 m wide, or 0\.15 m if it is in cm"),
        ("x (m),y (m)\n0,0\n300,0", "the right unit"),
        ("x (mm),y (mm)\n0,0\n0.3,0", r"0\.3 m if it is in m:"),
        ("1 1\n1 1", "same place"),
    ],
)
def test_a_refusal_gives_its_line_and_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_wide_array_needs_only_its_unit_to_pass_in_silence(read):
    with pytest.warns(InputWarning, match="taken to be in metres"):
        assert read("0 0\n6.4 0")[1, 0] == 6.4
    assert read("x (m),y (m)\n0,0\n13,9")[1, 0] == 13


@pytest.mark.parametrize("heading", ["", "x y z\n", "x,y,z\n"])
@pytest.mark.parametrize("start", ["# ", "% ", ""])
@pytest.mark.parametrize(
    "remark",
    [
        "in the order they are plugged in",
        "FT lab array",
        "plugged in",
        "built in (FT)",
        "at the foot of the stairs",
        "the units in the rack",
        "research unit FT",
        "six feet from the wall, 4 cm apart",
    ],
)
def test_a_remark_gives_no_unit(read, remark, start, heading):
    rows = table("{},{},{}" if "," in heading else "{} {} {}")
    for text in (f"{start}{remark}\n{heading}{rows}", f"{heading}{start}{remark}\n{rows}"):
        np.testing.assert_allclose(read(text), MICS)


def test_a_unit_that_only_a_remark_names_draws_a_warning(read):
    with pytest.warns(InputWarning, match="'units: in'. It is taken to be in metres"):
        assert read("# measured in inches\n0 0\n1 0")[1, 0] == 1


def test_enhance_says_which_unit_it_used(tmp_path, monkeypatch, capsys, rng):
    monkeypatch.chdir(tmp_path)
    write_audio("mix.wav", rng.uniform(-0.5, 0.5, (3, 8000)), 16000)
    command = "enhance mix.wav -o o.wav --method delay-and-sum --geometry a.txt --position 1 1 1"
    for heading, scale, words in [("", 1, "m, as it states no unit."), ("units: cm\n", 100, "cm.")]:
        (tmp_path / "a.txt").write_text(heading + table("{} {} {}", scale))
        assert main(command.split()) == 0
        assert f"a.txt has 3 positions, which are read in {words}" in capsys.readouterr().out
