"""The tools' offsets, and which tool is in the post. They outlast a power-off."""

from passo.errors import Refused
from passo.offsets import ORIGIN, Offsets
from passo.settings import store
from passo.settings.files import Files

_FILE_NAME = "tools.txt"
_UNIT_NM = 10  # of the file's figures


def recall_tools(files: Files, offsets: Offsets) -> None:
    """The zero stays, as it was set with that tool in the post."""
    try:
        texts = store.read_texts(files, _FILE_NAME)
    except Refused:
        return
    offsets.tool = offsets.next_tool = int(texts.pop("tool"))
    for number, text in texts.items():
        offsets.tools[int(number)] = tuple(_UNIT_NM * int(each) for each in text.split(","))
    offsets.tool_offset = offsets.tools.get(offsets.tool, ORIGIN)


def store_tools(files: Files, offsets: Offsets) -> None:
    """Only at standstill."""
    texts = {"tool": str(offsets.tool)}
    for number, offset in offsets.tools.items():
        texts[str(number)] = ",".join(str((nm + _UNIT_NM // 2) // _UNIT_NM) for nm in offset)
    store.write_texts(files, _FILE_NAME, texts)
