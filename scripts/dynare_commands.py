"""Write the tables of docs/dynare-commands.md."""

from pathlib import Path

from framework.dynare import manual

PAGE = Path(__file__).parents[1] / "docs" / "dynare-commands.md"

if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition("## Followed")[0] + manual.page(), "utf-8")
