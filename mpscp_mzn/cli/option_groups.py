"""Shows Typer the options that `mpscp_mzn.options` declares."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer

from mpscp_mzn.options.declaration import Declared, Options

NetworkFile = Annotated[
    str, typer.Argument(metavar="FILE", help="The network. - reads standard input.")
]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spell out each `Options` parameter as the command's options, and gather them for it."""
    groups: dict[str, tuple[type[Options], list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        group = parameter.annotation
        if isinstance(group, type) and issubclass(group, Options):
            members = [
                each
                for each in group.declared(command.__name__)
                if each.option and not each.option.is_python_only
            ]
            groups[parameter.name] = group, [member.name for member in members]
            flat.extend(map(_parameter, members))
        else:
            flat.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        built = {
            name: group(**{member: values.pop(member) for member in members})
            for name, (group, members) in groups.items()
        }
        command(**built, **values)

    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathered


def one_option(group: type[Options], name: str) -> Any:
    """The annotation of one option, for a command that takes no other of its group."""
    return _parameter(next(each for each in group.declared() if each.name == name)).annotation


def _parameter(declared: Declared) -> inspect.Parameter:
    name, python_type, default, option = declared
    assert option is not None
    flags = option.flags or (f"--{name.replace('_', '-')}",)
    shown = typer.Option(
        *flags,
        metavar=option.metavar,
        help=option.help,
        rich_help_panel=option.panel,
        hidden=option.is_hidden,
    )
    # Python may also take lists and objects, where the command line has only text.
    kinds = set(get_args(python_type) or [python_type]) - {type(None)}
    kind: Any = kinds.pop() if len(kinds) == 1 and kinds <= {bool, int, float} else str
    if option.repeats:
        kind, default = list[str], None
    if default is None:
        kind |= None
    annotation = Annotated[kind, shown]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
