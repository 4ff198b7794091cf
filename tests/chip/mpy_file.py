"""Reads as much of MicroPython's .mpy format, version 6, as it takes to find the machine code."""

import io

_BYTECODE, _VIPER = 0, 2
_BYTES, _STR, _TUPLE = 6, 5, 10


def machine_code_bytes(data):
    file = io.BytesIO(data[4:])
    names, objects = _number(file), _number(file)
    for _ in range(names):
        size, is_built_in = divmod(_number(file), 2)
        file.read(0 if is_built_in else size + 1)
    for _ in range(objects):
        _skip_object(file)
    return _code_bytes(file)


def _number(file):
    value, byte = 0, 0x80
    while byte & 0x80:
        (byte,) = file.read(1)
        value = value << 7 | byte & 0x7F
    return value


def _skip_object(file):
    (kind,) = file.read(1)
    size = _number(file) if kind >= _STR else 0
    if kind == _TUPLE:
        for _ in range(size):
            _skip_object(file)
    else:
        file.read(size + (kind in (_STR, _BYTES)))


def _code_bytes(file):
    head = _number(file)
    size, has_children, kind = head >> 3, head & 4, head & 3
    assert kind in (_BYTECODE, _VIPER) and len(file.read(size)) == size
    if kind == _VIPER:
        _number(file)  # its flags
    children = sum(_code_bytes(file) for _ in range(_number(file) if has_children else 0))
    return children + (size if kind == _VIPER else 0)
