"""Records the verdict on each answer given to `check`, from which a notebook is marked.

An answer is judged when it is given, since a later cell may reuse its name or its helpers' names.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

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

    def judge(self, exercise: Exercise, answer: Any) -> Verdict:
        """Grade an answer as the student's own work, without remembering it."""
        answer = answer.theirs if isinstance(answer, StandIn) else answer
        home = getattr(getattr(answer, "func", answer), "__module__", None) or ""
        if isinstance(exercise, Code) and home.partition(".")[0] == "segbf_edu":
            return BORROWED
        return grade(exercise, answer, seed=self.seed)

    def submit(self, exercise: Exercise, answer: Any) -> Verdict:
        """Grade an answer, and remember the verdict."""
        verdict = self.judge(exercise, answer)
        self.verdicts.setdefault(exercise.name, []).append(verdict)
        for listener in self.listeners:
            listener(exercise.name)
        return verdict

    def standing(self, name: str, defined: Mapping[str, Any]) -> Verdict | None:
        """The verdict that counts, or None if the exercise was neither checked nor `defined`.

        A pass counts, whatever was checked afterwards. Without a pass, the variable or function
        with the exercise's name is graded. Of several faults, the last that is not a blank counts.
        """
        exercise = find(name)
        verdicts = list(self.verdicts.get(name, ()))
        wrong = {verdict for verdict in verdicts if verdict.status == "wrong"}
        if not isinstance(exercise, Code) and len(wrong) > SECOND_THOUGHTS:
            verdicts = [v for v in verdicts if v.status in ("passed", "wrong")][-1:]
        if name in defined and not any(verdict.status == "passed" for verdict in verdicts):
            verdicts.insert(0, self.judge(exercise, defined[name]))
        rank = {"passed": 2, "blank": 0}
        return max(reversed(verdicts), key=lambda v: rank.get(v.status, 1), default=None)


RECORD = Record()
