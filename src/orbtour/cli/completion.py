"""`orbtour completion`."""

from typing import Annotated, Literal

from cyclopts import App, Parameter

from orbtour.cli.streams import print_result


def completion(
    shell: Literal["bash", "zsh", "fish"], /, *, app: Annotated[App, Parameter(parse=False)]
) -> None:
    """Print a script that completes commands and options.

    In bash or zsh, load it with: source <(orbtour completion bash)

    Parameters
    ----------
    shell
        The shell to write for.
    """
    print_result(app.generate_completion(shell=shell))
