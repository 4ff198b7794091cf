"""Writing a plot."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure

from passo_host.errors import BadInput, writing


def save_plot(figure: Figure, path: Path, dpi: int = 110) -> None:
    """In the format that the suffix names, or else as a PNG."""
    try:
        with writing(path), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # of a file's name, in a title
            figure.savefig(path, dpi=dpi, format=path.suffix[1:] or "png")
    except (ValueError, RuntimeError):
        raise BadInput(
            f"{path}: a plot cannot be written as {path.suffix}: give a .png, .svg or .pdf file"
        ) from None
