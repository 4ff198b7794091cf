"""The dialogue of `passo init`: each question in turn, then all the answers to look over."""

import io
import sys
import textwrap

from passo.errors import Refused
from passo.settings.values import Settings
from passo_host.axis_file.power_up import safe_pins
from passo_host.axis_file.writer import spelt_out
from passo_host.inches.replies import sentence_in_inches
from passo_host.interview import answers
from passo_host.interview.questions import LEFT_OUT, NOT_SETTINGS, QUESTIONS, Question
from passo_host.interview.trial import limits_of, warnings_of
from passo_host.layout import table
from passo_host.resources import load_board

_BACK = "back"
_WIDTH = 79
_OPENING = (
    "A few questions about your machine. Enter takes the answer in [brackets]. Type back for "
    "the question before, or Ctrl-C to leave."
)


class Interview:
    def __init__(self, given: dict[str, str]) -> None:
        """The keys in `given` are not asked about."""
        self._given = given
        self._answers: dict[str, str] = {}
        self._withdrawn: dict[str, str] = {}  # offered again as the default

    def run(self) -> tuple[dict[str, str], list[str]]:
        """The settings of a machine that can run, and its limits in words."""
        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(errors="replace")
        _say(_OPENING)
        while True:
            answered, question = self._progress()
            if question:
                self._ask(question, answered)
                continue
            texts = self._given | {
                asked.key: self._answers[asked.key]
                for asked in answered
                if asked.key not in NOT_SETTINGS and self._answers[asked.key] not in LEFT_OUT
            }
            texts |= safe_pins(load_board(texts["board"]))
            if limits := self._review(answered, Settings(texts)):
                return texts, limits

    @property
    def _is_inch(self) -> bool:
        return self._answers.get("units") == "inch"

    def _progress(self) -> tuple[list[Question], Question | None]:
        """The questions that are answered and still apply, and the next to ask."""
        answered: list[Question] = []
        for question in QUESTIONS:
            if question.key not in self._given and question.applies(self._given | self._answers):
                if question.key not in self._answers:
                    return answered, question
                answered.append(question)
        return answered, None

    def _ask(self, question: Question, answered: list[Question]) -> None:
        length, torque = ("inches", "oz-in") if self._is_inch else ("mm", "Nm")
        print()
        _say(question.text.format(length=length, torque=torque))
        for number, words in enumerate(question.options.values(), 1):
            print(f"{number:3}  {words}")
        usual = (self._is_inch and question.inch_default) or question.default
        default = self._withdrawn.get(question.key, usual)
        while (typed := answers.plain(input(f"[{_shown(question, default)}] > "))) != _BACK:
            try:
                self._answers[question.key] = (
                    _read(question, typed, self._is_inch) if typed else default
                )
            except Refused as refusal:
                self._explain(str(refusal).removeprefix(f"{question.key}: "))
            else:
                return
        if answered:
            self._withdraw(answered[-1])

    def _review(self, answered: list[Question], settings: Settings) -> list[str]:
        """The limits, if the answers stand. Else nothing, and one of them is withdrawn."""
        rows = [
            [str(number), question.topic, _shown(question, self._answers[question.key])]
            for number, question in enumerate(answered, 1)
        ]
        print("\nYour answers:", *table(rows, left=(1, 2)), "", sep="\n")
        limits = []
        try:
            limits = limits_of(settings)
            for sentence in warnings_of(settings):
                _say(f"Warning: {sentence}.", indent="  ")
        except Refused as refusal:
            print("This machine cannot run.")
            for sentence in refusal.sentences:
                self._explain(sentence)
        way_on = "Type the number of an answer to change it"
        while True:
            _say(f"Are they right? {way_on}." if limits else f"{way_on}, or Ctrl-C to leave.")
            typed = answers.plain(input("[yes] > " if limits else "> "))
            if limits and typed in ("", "y", "yes"):
                return limits
            numbered = {str(number): asked for number, asked in enumerate(answered, 1)}
            if question := (numbered | {_BACK: answered[-1]}).get(typed):
                self._withdraw(question)
                return []

    def _withdraw(self, question: Question) -> None:
        self._withdrawn[question.key] = self._answers.pop(question.key)

    def _explain(self, sentence: str) -> None:
        _say(f"{sentence_in_inches(sentence) if self._is_inch else sentence}.", indent="  ")


def _read(question: Question, typed: str, is_inch: bool) -> str:
    if typed in question.aliases:
        return question.aliases[typed]
    if question.options:
        return answers.choice(question.respelt(typed), question.options)
    return Settings({question.key: question.read(typed, is_inch)}).given(question.key)


def _shown(question: Question, answer: str) -> str:
    return question.options.get(answer) or spelt_out(answer).replace("+", " ")


def _say(text: str, indent: str = "") -> None:
    print(
        textwrap.fill(
            text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
        )
    )
