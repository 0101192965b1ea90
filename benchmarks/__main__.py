"""`python -m benchmarks [NAME ...]`. A run of them all rewrites the figures in README.md."""

import importlib
import platform
import sys
from pathlib import Path

from joblib import cpu_count

from benchmarks.timing import Result

FOLDER = Path(__file__).parent
BEGIN, END = "<!-- figures -->", "<!-- end of figures -->"


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:,.{2 * (seconds < 100)}f} s"


def row(result: Result) -> str:
    ratio = result.theirs / result.ours
    met = "met" if ratio >= (result.target or 0) else "**missed**"
    cells = [
        result.job,
        duration(result.ours),
        result.peer,
        duration(result.theirs),
        f"{ratio:,.{2 * (ratio < 10)}f}",
        f"{result.target:,.0f}, {met}" if result.target else "",
        result.note,
    ]
    return "| " + " | ".join(cells) + " |"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main(chosen: list[str]) -> None:
    names = sorted(p.stem for p in FOLDER.glob("[a-z]*.py") if "\ndef run(" in p.read_text("utf-8"))
    if unknown := set(chosen) - set(names):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(names)}.")
    parts = [f"Measured on {processor()}, {cpu_count()} cores, Python {platform.python_version()}."]
    for name in chosen or names:
        module = importlib.import_module(f"benchmarks.{name}")
        header = (
            "| job | ours | peer | peer's time | ratio | target | note |\n" + "| --- " * 7 + "|"
        )
        title, _, method = module.__doc__.strip().partition("\n\n")
        rows = "\n".join(map(row, module.run()))
        parts.append(f"## {title.rstrip('.')}\n\n{method}\n\n{header}\n{rows}")
        print(parts[-1], end="\n\n", flush=True)
    if not chosen:
        page = FOLDER / "README.md"
        text = page.read_text("utf-8")
        figures = "\n\n".join([BEGIN, *parts, END])
        page.write_text(text.partition(BEGIN)[0] + figures + text.partition(END)[2], "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
