"""`orbtour completion`."""

from typing import Literal


def completion(shell: Literal["bash", "zsh", "fish"], /) -> None:
    """Print a script that completes commands and options.

    In bash or zsh, load it with: source <(orbtour completion bash)

    Parameters
    ----------
    shell
        The shell to write for.
    """
    from orbtour.cli.app import build_app

    print(build_app().generate_completion(shell=shell))
