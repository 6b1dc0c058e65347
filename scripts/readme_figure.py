"""Run the README's first example, and store its output and its figure: python scripts/readme_figure.py"""

from pathlib import Path

from framework.files import write_whole
from scripts.manual import examples

ROOT = Path(__file__).parent.parent
README, FIGURE = ROOT / "README.md", ROOT / "docs" / "assets" / "readme.svg"


def current() -> tuple[str, str]:
    """The README with the example's present output, and the figure."""
    page = README.read_text("utf-8")
    first = next(example for example in examples.examples(page) if example[0] == "python")
    outputs = dict(examples.run("README.md", [first])[0])
    before, _, rest = page.partition("```text\n")
    return f"{before}```text\n{outputs['text']}\n```{rest.partition('```')[2]}", outputs["svg"]


if __name__ == "__main__":
    print(*map(write_whole, (README, FIGURE), current()), sep="\n")
