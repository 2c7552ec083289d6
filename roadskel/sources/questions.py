"""Asking everything that is unclear about a file in one message."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from roadskel.errors import RoadskelError
from roadskel.feedback import silence
from roadskel.inputs.layers import SOME_CRS
from roadskel.inputs.options import Options
from roadskel.messages import Message, merged_guesses
from roadskel.model.network import Network

MOST_QUESTIONS = 12
STAND_IN_CRS = "EPSG:3857"  # takes any coordinates


def asking_once(read: Callable[[Options], Network], options: Options) -> Network:
    """After a question, read on with its guess, only to find the other questions."""
    try:
        return read(options)
    except RoadskelError as error:
        first = error
    questions = [first.message]
    while len(questions) < MOST_QUESTIONS and (answers := merged_guesses(questions[-1])):
        options = _answered(options, answers)
        try:
            with silence():
                read(options)
            break
        except RoadskelError as error:
            if not merged_guesses(error.message) or str(error) in map(str, questions):
                break
            questions.append(error.message)
    if len(questions) == 1:
        raise first
    listed = (Message("\n- ", question) for question in questions)
    raise RoadskelError(Message(f"{len(questions)} things are unclear.", *listed))


def _answered(options: Options, answers: Mapping[str, object]) -> Options:
    for name, value in answers.items():
        if isinstance(value, Mapping):
            value = {**(getattr(options, name) or {}), **value}
        options = replace(options, **{name: STAND_IN_CRS if value == SOME_CRS else value})  # type: ignore[arg-type]
    return options
