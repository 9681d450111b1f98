"""Clients for the tests. They share no code with the gateways: offsets are spelled out again here."""

import asyncio
import struct

import simplefix

PATIENCE = 30  # seconds; reached only by a test that is failing anyway


async def soon(awaitable):
    return await asyncio.wait_for(awaitable, PATIENCE)


def pairs(text):
    """`11=a|54=1` as a list of (tag, value)."""
    return [(int(tag), value) for tag, _, value in (each.partition("=") for each in text.split("|") if each)]


def assert_has(message, expected):
    """An expected field with no value must be absent."""
    assert [(tag, message.get(tag, "")) for tag, _ in pairs(expected)] == pairs(expected), message
    return message


class Client:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def rest(self):
        """All that comes until the gateway hangs up."""
        return await soon(self.reader.read())


class Fix(Client):
    name, target, number = "ALGO", "NQPX", 0

    def encode(self, kind, fields="", number=None, version="FIX.4.2"):
        self.number += number is None
        message = simplefix.FixMessage()
        header = f"8={version}|35={kind}|49={self.name}|56={self.target}|34={number or self.number}"
        for tag, value in pairs(f"{header}|52=20270104-14:30:00|{fields}"):
            message.append_pair(tag, value.encode("latin-1"))
        return message.encode()

    def send(self, kind, fields="", number=None):
        self.writer.write(self.encode(kind, fields, number))

    async def expect(self, expected=""):
        head = await soon(self.reader.readuntil(b"\x0135="))
        assert head.startswith(b"8=FIX.4.2\x019=")
        data = head + await soon(self.reader.readexactly(int(head[12:-4]) - 3 + 7))
        assert data[-7:] == b"10=%03d\x01" % (sum(data[:-7]) % 256)
        fields = (each.partition("=") for each in data.decode("latin-1").split("\x01")[:-1])
        return assert_has({int(tag): value for tag, _, value in fields}, expected)

    async def ask(self, kind, fields, expected):
        self.send(kind, fields)
        return await self.expect(expected)

    async def expect_nothing(self):
        await self.ask("1", "112=quiet", "35=0|112=quiet")


def packet(kind, payload=b""):
    return struct.pack(">H", len(payload) + 1) + kind + payload


def login(name="ALGO", sequence="1", session=""):
    return packet(b"L", f"{name:6}{'secret':10}{session:10}{sequence:20}".encode("latin-1"))


class Soup(Client):
    def send(self, message):
        self.writer.write(packet(b"U", message))

    async def packet(self, heartbeats=False):
        while True:
            (length,) = struct.unpack(">H", await soon(self.reader.readexactly(2)))
            data = await soon(self.reader.readexactly(length))
            if heartbeats or data != b"H":
                return data

    async def message(self):
        while (data := await self.packet())[:1] == b"+":
            pass
        assert data[:1] == b"S", data
        return data[1:]

    async def note(self):
        data = await self.packet()
        assert data[:1] == b"+", data
        return data[1:].decode("ascii")


def _text(value, width):
    return value.encode("latin-1").ljust(width)


class Ouch:
    protocol = "ouch"

    @staticmethod
    def enter(token, side="B", shares=100, price=100_000, display="Y", stock="XYZ", tif=99_999, **more):
        more = {"iso": "N", "minimum": 0, "cross": "N", "tail": ""} | more
        return (
            struct.pack(
                ">c14scI8sII4scccIc",
                *(b"O", _text(token, 14), side.encode(), shares, _text(stock, 8), price, tif, b"FIRM"),
                *(display.encode(), b"A", more["iso"].encode(), more["minimum"], more["cross"].encode()),
            )
            + more["tail"].encode()
        )

    @staticmethod
    def replace(old, new, shares, price, display="Y", tif=99_999):
        fields = _text(old, 14), _text(new, 14), shares, price, tif, display.encode(), b"N", 0
        return struct.pack(">c14s14sIIIccI", b"U", *fields)

    @staticmethod
    def cancel(token, shares=0):
        return struct.pack(">c14sI", b"X", _text(token, 14), shares)

    @staticmethod
    def read(data):
        """(type, token, and what else tells this message from another of its type)."""
        size, form = {
            "S": (10, ""),
            "A": (66, ">cI8xI"),
            "U": (80, ">cI8xI25x14s"),
            "C": (28, ">Ic"),
            "E": (40, ">IIc"),
            "J": (24, ">c"),
            "I": (23, ""),
            "T": (36, ">I"),
            "M": (28, ">cI"),
        }[chr(data[0])]
        assert len(data) == size
        values = data[:1], data[9:23], *(struct.unpack_from(form, data, 23) if form else ())
        return tuple(each.decode("latin-1").rstrip() if isinstance(each, bytes) else each for each in values)


class Rash:
    protocol = "rash"

    @staticmethod
    def enter(token, side="B", shares=100, price=100_000, display="Y", stock="XYZ", tif=99_999, **more):
        more = {
            **{"kind": "O", "minimum": 0, "floor": 0, "peg": "N+0000000000", "discretion": 0},
            **{"discretion_peg": "N", "random": 0, "route": "INET", "tail": "", **more},
        }
        return (
            f"{more['kind']}{token:14}{side}{shares:06}{stock:8}{price:010}{tif:05}FIRM{display}"
            f"{more['minimum']:06}{more['floor']:06}{more['peg']}{more['discretion']:010}"
            f"{more['discretion_peg']}+{0:010}A{more['random']:06}{more['route']:4}"
            f"{'desk 7':32}{more['tail']}"
        ).encode("latin-1")

    @staticmethod
    def cancel(token, shares=0):
        return f"X{token:14}{shares:06}".encode("latin-1")

    @staticmethod
    def read(data):
        text = data.decode("latin-1")
        size, spans = {
            "S": (10, ()),
            "A": (156, ((23, 1), (24, 6), (38, 10))),
            "R": (158, ((23, 1), (24, 6), (38, 10), (156, 1), (157, 1))),
            "C": (30, ((23, 6), (29, 1))),
            "E": (49, ((23, 6), (29, 10), (39, 1))),
            "J": (24, ((23, 1),)),
        }[text[8]]
        assert len(text) == size
        values = (int(text[at : at + width]) if width > 1 else text[at] for at, width in spans)
        return text[8], text[9:23].rstrip(), *values
