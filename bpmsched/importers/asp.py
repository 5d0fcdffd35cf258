"""Reads ASP text from users. It never runs a script or opens another file."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from bpmsched.model.limits import READING_SECONDS
from bpmsched.model.messages import InputError, Source

Term = int | str
Atoms = dict[tuple[str, int], list[list[Term]]]

_STRINGS_AND_COMMENTS = re.compile(r'"(?:[^"\\\n]|\\["\\n])*"|%\*.*?\*%|%[^\n]*', re.DOTALL)


def bare_code(text: str, file: str) -> str:
    """The program without strings and comments. Refuses what could reach outside it."""
    if "\0" in text:
        # clingo would stop reading there, and say nothing.
        where = Source(file, text.count("\n", 0, text.index("\0")) + 1)
        raise InputError(where.says("this line holds a NUL character. Remove it."))
    # Block comments nest in clingo but not here, so with any of them the whole text is searched too.
    nested = "%*" in text
    code = _STRINGS_AND_COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), text)
    for checked in (code, text) if nested else (code,):
        if found := re.search(
            r"#\s*(script\s*\(|include\s*[\"<])" if checked is text else r"#\s*(script|include)", checked
        ):
            where = Source(file, checked.count("\n", 0, found.start()) + 1)
            raise InputError(
                where.says("#script and #include are refused, because they can do harm. Write plain rules.")
            )
    if found := re.search(r"[^\t-\r -~]", code):
        where = Source(file, code.count("\n", 0, found.start()) + 1)
        raise InputError(where.says(f"{found[0]!r} stands outside a string. Put the name in double quotes."))
    for found in re.finditer(r"(?<![\w'])\d{10,}", code):
        if len(found[0]) > 10 or int(found[0]) >= 2**31:
            where = Source(file, code.count("\n", 0, found.start()) + 1)
            raise InputError(where.says(f"{found[0][:20]} is above the limit of 32 bits. Use a larger unit."))
    return code


def clingo_errors(messages: str, file: str) -> InputError:
    found = re.findall(r"^<\w+>:(\d+):\S* error: (.*)((?:\n  .*)*)", messages, re.MULTILINE)
    errors = [
        Source(file, int(line)).says(f"{' '.join((cause + detail).split())}. Mend the rule there.")
        for line, cause, detail in found
    ]
    return InputError(
        *errors[:10]
        or [f"{file}: clingo cannot ground this, perhaps for lack of memory. Simplify its rules."]
    )


def run_apart(text: str, file: str) -> bytes:
    """Up to two answers as JSON, from a process that is ended at the time limit."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("asp_answer.py")), str(os.getpid())]
    try:
        done = subprocess.run(
            command, input=text.encode(), capture_output=True, timeout=READING_SECONDS.get(), check=False
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{file}: its rules were still being grounded at the time limit. Look for one that never ends."
        ) from None
    if done.returncode:
        raise clingo_errors(done.stderr.decode(errors="replace"), file)
    return done.stdout


def answer_of(text: str, file: str) -> tuple[Atoms, set[str]]:
    """The atoms of the program's only answer, and the predicates that its rules read."""
    if text.lstrip().startswith(("{", "[")) and text.rstrip().endswith(("}", "]")):
        raise InputError(f"{file}: this is JSON. A model is BPMN, PNML or the facts of a net.")
    bodies = " ".join(re.findall(r":(?:[^.]|\.\.)*", bare_code(text, file)))
    # clingo takes the paper's name `test-1` for a subtraction, and would drop the fact in silence.
    constants = set(re.findall(r"#const\s+(\w+)", text))
    text = re.sub(
        rf"{_STRINGS_AND_COMMENTS.pattern}|(?<![\w'])(([a-z]\w*)(?:-\w+)+)(?=\s*[,;)])",
        lambda found: f'"{found[1]}"' if found[1] and found[2] not in constants else found[0],
        text,
        flags=re.DOTALL,
    )
    answers = json.loads(run_apart(text, file))
    if len(answers) != 1:
        raise InputError(
            f"{file}: the program has "
            f"{'several answers' if answers else 'no answer'}. Facts must have exactly one."
        )
    atoms: Atoms = {}
    for name, *arguments in answers[0]:
        atoms.setdefault((name, len(arguments)), []).append(arguments)
    return atoms, set(re.findall(r"[a-z]\w*", bodies))
