"""The outcome of a bench test, for people and for programs."""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Literal

from sounder import VERSION
from sounder_host.printable import printable

Verdict = Literal["pass", "fail", "skipped"]


@dataclass(frozen=True)
class Step:
    name: str
    verdict: Verdict
    detail: str


@dataclass
class Report:
    """`board` is the reply to INFO."""

    board: dict[str, str]
    simulated: bool = False
    time: str = field(
        default_factory=lambda: datetime.now().astimezone().isoformat(timespec="seconds")
    )
    steps: dict[str, Step] = field(default_factory=dict)
    divider: str | None = None
    ended_early: str | None = None
    lost_link: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def result(self) -> str:
        verdicts = {step.verdict for step in self.steps.values()}
        if "fail" in verdicts:
            return "fail"
        return "pass" if verdicts == {"pass"} and not self.ended_early else "incomplete"

    def as_json(self) -> str:
        steps = [asdict(step) for step in self.steps.values()]
        whole = {"result": self.result, "tool": VERSION, **asdict(self), "steps": steps}
        return json.dumps(whole, indent=2)

    def as_text(self) -> str:
        verdicts = [step.verdict for step in self.steps.values()]
        lines = [
            f"Bench test of a {'simulated ' * self.simulated}board, {self.time}, sounder {VERSION}",
            ", ".join(f"{key} {value}" for key, value in self.board.items()),
            "",
            *(step_line(step) for step in self.steps.values()),
            "",
            *([f"Ended early: {self.ended_early}"] if self.ended_early else []),
            *(f"Warning: {text}" for text in self.warnings),
            f"{self.result.upper()}: {verdicts.count('pass')} passed, "
            f"{verdicts.count('fail')} failed, {verdicts.count('skipped')} skipped",
        ]
        return "\n".join(map(printable, lines))


def step_line(step: Step) -> str:
    return f"{'FAIL' if step.verdict == 'fail' else step.verdict:8}{step.name:18}{step.detail}"
