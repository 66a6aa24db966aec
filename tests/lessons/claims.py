"""A lesson's own variables and views, for testing what its text says about them."""

import ast
import re
from dataclasses import dataclass
from unittest.mock import patch

import matplotlib.pyplot as plt
import nbformat
import numpy as np

from segbf_edu.course.notebooks import lesson_files


class Lesson:
    """Runs the solution notebook, without the lines that only display something."""

    def __init__(self, number):
        cells = nbformat.read(lesson_files([number], solutions=True)[0], 4).cells
        prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self._text = " ".join(prose.replace("−", "-").split())
        self._names, self._displays = {"yours": None}, {}
        self._cells = [cell.source for cell in cells if cell.cell_type == "code"]
        for cell in self._cells:
            for node in ast.parse(re.sub(r"^@interact.*\n", "", cell, flags=re.M)).body:
                source = ast.unparse(node)
                if isinstance(node, ast.Expr):
                    self._displays[source.partition("(")[0]] = source
                else:
                    exec(source, self._names)
                self._names["yours"] = lambda name, function: function
        plt.close("all")

    def __getattr__(self, name):
        return self._names[name]

    def show(self, function):
        """What the notebook's last call of that function displays."""
        return eval(self._displays[function], self._names)

    def draw(self, code):
        """The axes that some code draws on with pyplot. It sees the notebook's variables."""
        with patch.object(plt, "show"):
            exec(code, dict(self._names))
        ax = plt.gca()
        plt.close("all")
        return ax

    def cell(self, phrase):
        """The one code cell that holds a phrase."""
        (source,) = [cell for cell in self._cells if phrase in cell]
        return source

    def says(self, phrase):
        return phrase in self._text


def readout(view, **settings):
    """Move a view's controls, and give the figures under it by name, as numbers where they are."""
    view.set(**settings)
    view.wait()
    assert not view.picture.error
    found = re.findall(r"<span>(.*?)</span><b>(.*?)</b>", view.caption.value.replace("−", "-"))
    return {name.replace("&#x27;", "'"): _number(text) for name, text in found}


def _number(text):
    number = re.fullmatch(r"(?:below )?(-?[\d,.]+)(?: dB|°| wavelengths| \(.*)?", text)
    return float(number[1].replace(",", "")) if number else text


def curves(ax):
    """The labelled lines of a plot, as arrays (x, y)."""
    return {line.get_label(): np.array(line.get_data(), float) for line in ax.lines}


def sinr_of(result, scene):
    return scene.sinr(result.weights_at(np.arange(scene.x.shape[-1])))


def energy_db(signal):
    return 10 * np.log10(np.sum(np.abs(signal) ** 2))


def gain_of(output, target):
    """The factor by which an output holds the target's amplitude."""
    return abs(np.vdot(target, output) / np.vdot(target, target))


@dataclass
class Parts:
    """A result's weights, the target and everything else, each (bins, mics, frames).

    The bins are a sample of those below 2 kHz, which decide SI-SDR.
    """

    weights: np.ndarray
    target: np.ndarray
    rest: np.ndarray

    @classmethod
    def of(cls, trial, result):
        """The trial must not be a lean one, which has lost the target's image."""
        bins, frames = range(4, 130, 3), np.arange(trial.spectra.shape[-1])
        weights = np.array([result.weights_at(frames, bin=k) for k in bins])
        target = trial.stft.forward(trial.recording.images[0])[bins]
        return cls(weights, target, trial.spectra[bins] - target)

    def output(self, part):
        return np.vecdot(self.weights, part, axis=1)

    def target_gain(self, frames=slice(None)):
        return gain_of(self.output(self.target)[:, frames], self.target[:, 0, frames])

    def suppression(self, frame, start, stop):
        """By how many dB the weights of one frame lower all but the target, over some frames."""
        rest = self.rest[..., start:stop]
        after = np.vecdot(self.weights[..., frame, None], rest, axis=1)
        return energy_db(rest[:, 0]) - energy_db(after)
