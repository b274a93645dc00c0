"""The `golum` command."""

import os
import sys

from ._process import command_line, environment


def main() -> None:
    words = command_line(*sys.argv[1:])
    os.execve(words[0], words, environment())


if __name__ == "__main__":
    main()
