"""The words that read, stage and take settings."""

from passo.console.commands import Request, command
from passo.hints import Task
from passo.native import stored
from passo.settings.schema import KINDS_UNIT, all_keys, prefix_of


@command("get", stored("get [PREFIX]: Lists the settings, with staged changes"))
def get(request: Request) -> Task:
    prefix = request.word() if request.has_more() else ""
    request.end()
    staged, live = request.controller.staged, request.controller.live
    is_known = False
    prefixes = {name.prefix for name in staged.axes() + live.axes()} | {prefix_of(prefix)}
    for key in all_keys(sorted(prefixes)):
        yield from request.replies.room()
        if not key.startswith(prefix):
            continue
        is_known = True
        text, changed = staged.text(key), staged.given(key) != live.given(key)
        if text or changed or key == prefix:
            fields = [f"{key}={text}"]
            if text and key not in staged:
                fields.append("assumed=1")
            if changed:
                fields.append("staged=1")
            request.replies.data("SETTING", *fields)
    if not is_known:
        request.setting(prefix)  # which refuses it, with the nearest key


@command("set", stored("set KEY VALUE: Stages a setting"))
def set_(request: Request) -> Task:
    key = request.setting(request.word()).key
    text = request.rest().strip('"')
    yield from request.controller.while_unable_to_load(KINDS_UNIT)
    request.controller.staged = request.controller.staged.with_value(key, text)


@command("unset", stored("unset KEY: Stages a setting's removal"))
def unset(request: Request) -> None:
    key = request.setting(request.word()).key
    request.end()
    request.controller.staged = request.controller.staged.without(key)


@command("revert", stored("revert: Drops the staged changes"))
def revert(request: Request) -> None:
    request.end()
    request.controller.staged = request.controller.live


@command("apply", stored("apply: Takes all of the staged changes, or none"))
def apply(request: Request) -> Task:
    request.end()
    return request.controller.apply(request.owner, save=False)


@command("save", stored("save: Applies, and keeps the settings through a power-off"))
def save(request: Request) -> Task:
    request.end()
    return request.controller.apply(request.owner, save=True)
