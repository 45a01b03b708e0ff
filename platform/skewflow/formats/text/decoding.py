"""A file as UTF-8 with `\\n` line ends, whatever it was saved as."""

import codecs
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.limits import LONGEST_LINE, MIB
from skewflow.formats.text.charsets import (
    declared_encoding,
    example_word,
    likely_code_pages,
    marked_encoding,
)
from skewflow.formats.text.files import InputFile

_HEAD = 1 << 16


class Block(NamedTuple):
    """A run of `size` whole lines, which starts at the line numbered `first`."""

    first: int
    size: int
    data: bytes

    def lines(self) -> list[str]:
        return self.data.decode().split("\n")[:-1]


class Text:
    """One pass over a text file. Where its encoding is not stated, it is guessed.

    The first `skip` lines come as empty ones, so that the others keep their numbers.
    """

    def __init__(self, file: InputFile, encoding: str | None, skip: int | None = None) -> None:
        self.origin, self.file, self._skip = file.origin, file, skip or 0
        self._encoding = marked_encoding(file.head) or encoding or declared_encoding(file.head)
        self._guess: str | None = None
        self._guessed_as = ""

    def notes(self) -> list[str]:
        """What to tell a person of the encoding, once the text has been read."""
        advice = f"If that is wrong, pass {flag('encoding')}."
        said = f"{self.origin} is not UTF-8, and was read as {self._guessed_as}. {advice}"
        skipped = f"Lines left out at the start, by {flag('skip_lines')}: {self._skip:,}."
        return [said] * bool(self._guessed_as) + [skipped] * bool(self._skip)

    @property
    def head(self) -> str:
        """The first lines, near enough to tell their format by."""
        try:
            text = self.file.head[:_HEAD].decode(self._encoding or "utf-8", "replace")
        except ValueError:
            return ""
        text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        return text.split("\n", self._skip)[-1]

    def error(self, line: int, text: str) -> InputError:
        return InputError(f"{self.origin}, line {line}: {text}")

    def chunks(self) -> Iterator[bytes]:
        """The content, cut anywhere. It is sure to be UTF-8 only if the encoding was stated."""
        held, started, left = b"", False, self._skip
        for chunk in self._decoded(self._encoding) if self._encoding else self.file.chunks():
            if not started:  # a file that was saved twice may have two marks
                chunk = chunk.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
                started = True
            if held or b"\r" in chunk:
                chunk = held + chunk
                held = b"\r" if chunk.endswith(b"\r") else b""
                chunk = chunk.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if left:
                count = min(chunk.count(b"\n"), left)
                left -= count
                chunk = b"\n" * count + (b"" if left else chunk.split(b"\n", count)[-1])
            yield chunk

    def blocks(self, longest: int = LONGEST_LINE) -> Iterator[Block]:
        line, waiting = 1, 0
        parts: list[bytes | memoryview] = []
        for chunk in self.chunks():
            if (zero := chunk.find(0)) >= 0:
                raise self.error(
                    line + chunk.count(b"\n", 0, zero),
                    "there is a zero byte, so this is a binary format that is not read, or it is "
                    f"damaged. Save it again as CSV, or pass {flag('encoding')}.",
                )
            end = chunk.rfind(b"\n") + 1
            if waiting + (chunk.find(b"\n") if end else len(chunk)) > longest:
                raise self.error(
                    line, f"the line is longer than the limit of {longest // MIB} MiB. Split it."
                )
            if end:
                block = self._block(line, b"".join([*parts, memoryview(chunk)[:end]]))
                line, parts, waiting = line + block.size, [], 0
                yield block
            parts.append(chunk[end:])
            waiting += len(chunk) - end
        if last := b"".join(parts).removesuffix(b"\x1a"):  # the end-of-file mark of DOS
            yield self._block(line, last + b"\n")

    def whole(self, longest: int = LONGEST_LINE) -> str:
        return "".join(block.data.decode() for block in self.blocks(longest))

    def lines(self, longest: int = LONGEST_LINE) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        for block in self.blocks(longest):
            for number, line in enumerate(block.lines(), block.first):
                if line and not line.isspace():
                    yield number, line

    def _decoded(self, encoding: str) -> Iterator[bytes]:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        try:
            for chunk in self.file.chunks():
                data = decoder.decode(chunk).encode()
                line += data.count(b"\n") or data.count(b"\r")
                yield data
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                before = error.object[: error.start].decode(encoding, "ignore")
                line += before.count("\n") or before.count("\r")
            raise self._undecodable(line, encoding) from None

    def _block(self, line: int, data: bytes) -> Block:
        if not self._encoding and not data.isascii():
            data = self._recoded(line, data)
        return Block(line, int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10)), data)

    def _recoded(self, line: int, data: bytes) -> bytes:
        """A block in UTF-8. The first block that is not ASCII settles the encoding of the rest."""
        encoding = self._guess or "utf-8"
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            self._guess = self._code_page(line + data.count(b"\n", 0, error.start), data)
            return self._recoded(line, data)
        self._guess = encoding
        return data if encoding == "utf-8" else text.encode()

    def _code_page(self, line: int, data: bytes) -> str:
        if self._guess or not (likely := likely_code_pages(data)):
            raise self._undecodable(line, self._guess or "utf-8") from None
        examples = " or ".join(f"{name} ({example_word(data, name)!r})" for name in likely)
        if len(likely) > 1:
            raise self.error(
                line, f"the text is not UTF-8, and may be {examples}. Pass {flag('encoding')}."
            ) from None
        self._guessed_as = examples
        return likely[0]

    def _undecodable(self, line: int, encoding: str) -> InputError:
        return self.error(
            line,
            f"the text is not valid in the encoding {encoding}. "
            f"Save the whole file as UTF-8, or pass {flag('encoding')}.",
        )
