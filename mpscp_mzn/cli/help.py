"""`--help` without Python's type names, which Typer prints beside flags and arguments."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return list(map(_plain, super().get_params(ctx)))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return list(map(_plain, super().get_params(ctx)))


def _plain(parameter: Any) -> Any:
    is_argument = parameter.param_type_name == "argument"
    if is_argument or parameter.is_flag:
        parameter.display_type_rich = lambda ctx: None
    if is_argument:
        usage = parameter.metavar + ("" if parameter.nargs == 1 else "...")
        parameter.get_usage_pieces = lambda ctx: [usage if parameter.required else f"[{usage}]"]
    return parameter
