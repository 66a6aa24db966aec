"""Rooms against pyroomacoustics and against the theory of diffuse fields."""

from dataclasses import replace

import numpy as np
import pyroomacoustics as pra
import pytest
import shapely

from segbf_edu.errors import InputWarning
from segbf_edu.scenes import MicArray, impulse_responses, render
from segbf_edu.scenes.speech import dry_speech
from tests.scenes.rooms import L_SHAPE, POLYGON, SHOEBOX, error_db, small, star

PRA_DELAY = 40  # samples that pyroomacoustics puts before every response
HIDDEN = {"corners": L_SHAPE, "arrays": [MicArray((6.1, 1.4, 1.2), mics=3)]}


def absorption(scene):
    floor = shapely.Polygon(scene.corners)
    volume, surface = floor.area * scene.height, 2 * floor.area + floor.length * scene.height
    return 1 - 10 ** (-24 * volume / (343 * surface * scene.t60))


@pytest.fixture
def no_high_pass():
    """pyroomacoustics filters its responses at 10 Hz unless told not to."""
    usual = pra.constants.get("rir_hpf_enable")
    pra.constants.set("rir_hpf_enable", False)
    yield
    pra.constants.set("rir_hpf_enable", usual)


def static_simulation(scene, order):
    material = pra.Material(absorption(scene))
    settings = {"fs": scene.rate, "max_order": order, "materials": material}
    if scene.corners == SHOEBOX:
        room = pra.ShoeBox([4, 7, scene.height], **settings)
    else:
        room = pra.Room.from_corners(np.transpose(scene.corners), **settings)
        room.extrude(scene.height, materials=material)
    room.add_source(scene.target.waypoints[0], signal=dry_speech(scene)[0][0].astype(float))
    room.add_microphone_array(scene.mics.T)
    room.simulate()
    return room.mic_array.signals[:, PRA_DELAY : PRA_DELAY + round(scene.duration * scene.rate)]


@pytest.mark.parametrize("order", [0, 3, 17])
def test_a_still_source_in_a_shoebox_equals_the_static_simulation(order, no_high_pass):
    scene = small(max_order=order, t60=0.3)
    assert error_db(render(scene).mixture, static_simulation(scene, order)) < -60


@pytest.mark.parametrize(
    "scene",
    [small(corners=POLYGON, max_order=3), small((1.3, 5.2, 1.6), **HIDDEN, max_order=3)],
    ids=["in sight", "hidden"],
)
def test_a_polygon_equals_the_search_in_three_dimensions(scene, no_high_pass):
    assert error_db(render(scene).mixture, static_simulation(scene, 3)) < -60


def test_the_default_room_begins_as_the_image_sources_do():
    scene = small()
    first_10_ms = np.s_[:, :160]
    exact = impulse_responses(replace(scene, max_order=20))
    assert error_db(impulse_responses(scene)[first_10_ms], exact[first_10_ms]) < -30


@pytest.mark.parametrize("t60", [0.2, 0.4, 0.8])
@pytest.mark.parametrize(
    "corners",
    [SHOEBOX, POLYGON, L_SHAPE, star(12), star(64)],
    ids=["shoebox", "polygon", "L", "12 corners", "64 corners"],
)
def test_the_measured_t60_is_the_one_requested(corners, t60):
    scene = small(corners=corners, t60=t60)
    for response in impulse_responses(scene):
        measured = pra.experimental.measure_rt60(response, scene.rate, decay_db=30)
        assert measured == pytest.approx(t60, rel=0.2)


@pytest.mark.parametrize(("t60", "tolerance"), [(0.2, 0.4), (0.4, 0.2)])
def test_echoes_along_a_corridor_do_not_outlast_the_decay(t60, tolerance):
    scene = small(corners=((0, 0), (20, 0), (20, 2.5), (0, 2.5)), t60=t60)
    assert render(scene).t60 == pytest.approx(t60, rel=tolerance)


@pytest.mark.parametrize("t60", [0, 0.1])
def test_a_short_t60_works_and_is_reported(t60):
    assert render(small(t60=t60)).t60 == pytest.approx(t60, rel=0.2)


def test_the_reported_t60_is_measured_not_copied():
    assert render(small(t60=0.8, max_order=2)).t60 < 0.2


def test_a_walk_among_twelve_corners_at_a_long_t60():
    recording = render(small((1, 1), (3, 0.5), corners=star(12), t60=2))
    assert recording.t60 == pytest.approx(2, rel=0.05)
    assert np.isfinite(recording.mixture).all()


@pytest.mark.parametrize("t60", [0.2, 0.6])
def test_reverberation_is_as_strong_as_with_image_sources_alone(t60):
    def reflected_energy(scene):
        spectra = np.fft.rfft(impulse_responses(scene), 2**15)
        spectra -= np.fft.rfft(impulse_responses(replace(scene, t60=0)), 2**15)
        return np.sum(np.abs(spectra[:, 500:]) ** 2)  # image sources pile up near 0 Hz

    scene = small((3.1, 5.3, 1.7), t60=t60)
    ratio = reflected_energy(scene) / reflected_energy(replace(scene, max_order=40))
    assert abs(10 * np.log10(ratio)) < 1


def late_spectra(scene, position=None):
    """(mics, pieces, bins) of the tail after 0.1 s, with its decay undone."""
    responses = impulse_responses(scene, position)
    responses *= 10 ** (3 * np.arange(responses.shape[1]) / (scene.rate * scene.t60))
    pieces = responses[:, 1600 : 1600 + 50 * 256].reshape(len(responses), 50, 256)
    return np.fft.rfft(pieces * np.hanning(256))


@pytest.mark.parametrize("moved", ["microphone", "source"])
def test_the_tail_has_the_coherence_of_a_diffuse_field(moved):
    apart, here, there = 0.1, [], []
    for seed in range(12):
        pair = MicArray((2, 3, 1.2), mics=2, shape="line", width=apart)
        scene = small((1, 1, 1.5), t60=1, arrays=[pair], seed=seed)
        spectra = late_spectra(scene)
        here.append(spectra[0])
        there.append(spectra[1] if moved == "microphone" else late_spectra(scene, (1, 1.1, 1.5))[0])
    here, there = np.concatenate(here), np.concatenate(there)
    coherence = np.mean(here * there.conj(), axis=0) / np.mean(np.abs(here) ** 2, axis=0)
    theory = np.sinc(2 * np.fft.rfftfreq(256, 1 / 16000) * apart / 343)
    assert np.sqrt(np.mean(np.abs(coherence - theory)[1:115] ** 2)) < 0.06


def test_a_response_depends_on_the_two_places_only():
    scene = small()
    other = small((3, 6), arrays=[MicArray((1, 5)), *scene.arrays], duration=3)
    again = impulse_responses(other, scene.target.waypoints[0])[-3:]
    assert error_db(again, impulse_responses(scene)) < -80


def test_nothing_arrives_before_the_direct_sound():
    scene = small((3.5, 6.5, 1.5), t60=0.8)
    for response, mic in zip(impulse_responses(scene), scene.mics, strict=True):
        arrival = int(np.linalg.norm(mic - (3.5, 6.5, 1.5)) / 343 * 16000)
        assert not response[: arrival - 32].any()
        assert response[arrival : arrival + 2].sum() > 0.15


@pytest.mark.parametrize("order", [0, 1, 2, None])
def test_a_hidden_source_is_heard_only_by_reflection(order):
    scene = small((2.6, 7.5, 1.6), corners=L_SHAPE, arrays=[MicArray((7.5, 2.6))], max_order=order)
    if order in (0, 1):
        with pytest.warns(InputWarning, match="No sound of the target"):
            recording = render(scene)
        assert not recording.mixture.any()
        assert recording.t60 is None
    else:
        assert render(scene).reference.any()
        assert np.abs(impulse_responses(scene)).max() < 0.5 / np.hypot(4.9, 4.9)


@pytest.mark.parametrize("corners", [SHOEBOX, POLYGON, L_SHAPE])
@pytest.mark.parametrize("point", [(1.3, 0, 1.5), (0, 0, 1.5), (1.3, 1, 0), (1.3, 1, 2.8)])
def test_a_source_on_a_surface_sounds_like_one_just_inside(corners, point):
    scene = small(corners=corners, max_order=2)
    inside = np.clip(point, [0.001, 0.0012, 0.001], 2.799)
    on, near = (np.cumsum(impulse_responses(scene, p), axis=1) for p in (point, inside))
    assert error_db(on, near) < -30


def test_a_ray_into_a_corner_is_counted_once():
    on_the_diagonal = {"arrays": [MicArray((2, 2, 1), mics=1)], "corners": L_SHAPE, "max_order": 2}
    scene = small(**on_the_diagonal)
    exact, beside = (impulse_responses(scene, (1, y, 1.5)) for y in (1, 1.0005))
    assert error_db(exact, beside) < -25


def test_the_direction_and_start_of_the_corners_do_not_matter():
    scene = small(corners=L_SHAPE)
    redrawn = (*L_SHAPE[2::-1], (0, 4), *L_SHAPE[:2:-1], L_SHAPE[2])
    again = impulse_responses(replace(scene, corners=redrawn))
    assert error_db(again, impulse_responses(scene)) < -80
