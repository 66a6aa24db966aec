"""Records the verdict on each answer given to `check`, from which a notebook is marked.

An answer is judged when it is given, since a later cell may reuse its name or its helpers' names.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from segbf_edu.exercises.catalogue import find
from segbf_edu.exercises.grading import Verdict, grade
from segbf_edu.exercises.kinds import Code, Exercise
from segbf_edu.exercises.solution_fallback import StandIn

# More wrong answers than this to one question count as guessing: only the last answer is marked.
SECOND_THOUGHTS = 1
BORROWED = Verdict(
    "broken", "That function comes with the course. Write your own.", "the library's own function"
)


@dataclass
class Record:
    seed: int | None = None  # `segbf-edu mark` sets it, so that marks are repeatable
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)
    # Each is called with the name of every exercise that is checked.
    listeners: list[Callable[[str], None]] = field(default_factory=list)

    def judge(self, exercise: Exercise, answer: object) -> Verdict:
        """Grade an answer as the student's own work, without remembering it."""
        if isinstance(answer, StandIn):
            answer = answer.theirs
        if isinstance(exercise, Code) and _comes_with_the_course(answer):
            return BORROWED
        return grade(exercise, answer, seed=self.seed)

    def submit(self, exercise: Exercise, answer: object) -> Verdict:
        """Grade an answer, and remember the verdict."""
        verdict = self.judge(exercise, answer)
        self.verdicts.setdefault(exercise.name, []).append(verdict)
        for listener in self.listeners:
            listener(exercise.name)
        return verdict

    def standing(self, name: str, defined: Mapping[str, object]) -> Verdict | None:
        """The verdict that counts, or None if the exercise was neither checked nor `defined`.

        A pass counts, whatever was checked afterwards. Without a pass, the variable or function
        with the exercise's name is graded. Of several faults, the last that is not a blank counts.
        """
        exercise = find(name)
        verdicts = list(self.verdicts.get(name, ()))
        wrong = {verdict for verdict in verdicts if verdict.status == "wrong"}
        if not isinstance(exercise, Code) and len(wrong) > SECOND_THOUGHTS:
            guesses = [verdict for verdict in verdicts if verdict.status in ("passed", "wrong")]
            verdicts = [guesses[-1]]
        if name in defined and not any(verdict.status == "passed" for verdict in verdicts):
            verdicts.insert(0, self.judge(exercise, defined[name]))

        passes = [verdict for verdict in verdicts if verdict.status == "passed"]
        if passes:
            return passes[-1]
        faults = [verdict for verdict in verdicts if verdict.status != "blank"]
        if faults:
            return faults[-1]
        return verdicts[-1] if verdicts else None


def _comes_with_the_course(answer: object) -> bool:
    function = getattr(answer, "func", answer)  # looks inside a `functools.partial`
    module = getattr(function, "__module__", None) or ""
    package, _, _ = module.partition(".")
    return package == "segbf_edu"


RECORD = Record()
