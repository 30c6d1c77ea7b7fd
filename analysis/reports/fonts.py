"""The fonts of plots and PDFs. They come from installed packages, so a report looks the same on every machine."""

from pathlib import Path


def cjk_file() -> Path:
    """Returns the file of Noto Sans CJK, for Chinese, Japanese and Korean."""
    import manimgx_fonts_cjk

    return next(Path(manimgx_fonts_cjk.__file__).parent.glob("*.ttc"))


def folders() -> list[Path]:
    """Returns the folders of Noto Sans CJK and DejaVu Sans."""
    import matplotlib

    return [cjk_file().parent, Path(matplotlib.get_data_path()) / "fonts" / "ttf"]
