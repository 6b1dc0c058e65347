"""Write the tables of docs/dynare-commands.md: python scripts/dynare_commands.py"""

from pathlib import Path

from framework.dynare.keywords import words
from framework.dynare.manual import ALL, FOLLOWED, HARMLESS, MATLAB, NOT_FOLLOWED, SPOILING

PAGE = Path(__file__).parents[1] / "docs" / "dynare-commands.md"


def tables() -> str:
    def code(names: frozenset[str]) -> str:
        return " ".join(f"`{name}`" for name in sorted(names))

    lines = ["## Followed", "", "| Command | Its options | |", "| --- | --- | --- |"]
    for name, entry in FOLLOWED.items():
        kinds = {"Followed": entry.followed, "Harmless": entry.harmless}
        kinds |= {"Not followed; noted": entry.omitted, "Not followed; refused": entry.refused}
        rows = [(kind, options) for kind, options in kinds.items() if options]
        lines += [f"| {'' if n else code(words(name))} | {kind} | {code(x)} |" for n, (kind, x) in enumerate(rows)]
    plain = frozenset(name for name, entry in FOLLOWED.items() if not entry.known)
    lines += ["", f"These take no options: {code(plain)}.", "", "## Harmless", "", code(HARMLESS), ""]
    lines += ["## Not followed", "", "| Command | Later steps that are refused with it |", "| --- | --- |"]
    for spoilt in dict.fromkeys(NOT_FOLLOWED.values()):
        names = frozenset(name for name, each in NOT_FOLLOWED.items() if each == spoilt)
        lines.append(f"| {code(names)} | {'All' if spoilt == ALL else code(spoilt) or 'None'} |")
    lines += [
        f"| {code(names)} (itself followed) | {code(spoilt)} |"
        for name, spoilt in SPOILING.items()
        for names in [words(name)]
    ]
    lines += ["", f"What these MATLAB functions give is unknown, and a step that needs it is refused: {code(MATLAB)}."]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition("## Followed")[0] + tables(), "utf-8")
