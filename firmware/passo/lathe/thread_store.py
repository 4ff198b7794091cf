"""The last thread and the panel's dial, which outlast a power-off."""

from passo.errors import Refused
from passo.lathe.cuts import Thread
from passo.ratio import Ratio
from passo.settings import store
from passo.settings.files import Files
from passo.spindle.gearing import Pitch

_FILE_NAME = "thread.txt"


def recall_thread(files: Files) -> tuple[dict[str, str], Thread | None]:
    """The file's texts, which are those of `stored_texts`, and the thread if they have one."""
    try:
        texts = store.read_texts(files, _FILE_NAME)
        return texts, _thread_of(texts) if "pitch_mm" in texts else None
    except Refused:
        return {}, None  # there is none, or it is damaged: the operator types the pitch again


def store_thread(files: Files, texts: dict[str, str]) -> None:
    try:
        store.write_texts(files, _FILE_NAME, texts)
    except Refused:
        pass  # a full flash is no reason not to cut


def _thread_of(texts: dict[str, str]) -> Thread:
    pitch = Pitch(Ratio(*map(int, texts["pitch_mm"].split("/"))), texts["irrational"] == "1")
    thread = Thread(pitch, int(texts["toward"]), int(texts["starts"]), "inside" in texts)
    if "standard" in texts:
        thread.standard, thread.full_depth_mm = texts["standard"], float(texts["depth_mm"])
    return thread
