"""Addresses of files: a local path, or a URI that `pyarrow.fs` understands, such as `s3://bucket/key`."""

import os
import re
from functools import cache
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

import pyarrow
from pyarrow.fs import FileSystem, LocalFileSystem

from distgen.errors import InputError

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")  # one letter would be a Windows drive
_BUCKET_SCHEMES = ("s3", "gs", "gcs")
_USER_AND_PASSWORD = re.compile(r"(?<=://)(?:[^\s/:@]*:[^\s?]*|[^\s/?]*)@")  # a key may hold "/" and "@"
_SECRET_OPTION = re.compile(
    r"([?&][\w.-]*(?:key|secret|token|password|credential|sig)[\w.-]*=)[^\s&'\"]*", re.IGNORECASE
)


def is_local(address: str) -> bool:
    """Whether the address is on this machine's file system."""
    return not _SCHEME.match(address) or address.lower().startswith("file://")


def absolute(address: str) -> str:
    """The address in a form that does not depend on the working directory or the user."""
    if not is_local(address):
        return address
    path = unquote(urlsplit(address).path) if _SCHEME.match(address) else os.path.expanduser(address)
    return os.path.abspath(path)


def join(address: str, *names: str) -> str:
    """The address of something inside a folder. A URI's query stays at the end."""
    if not _SCHEME.match(address):
        return os.path.join(address, *names)
    folder, mark, query = address.partition("?")
    return "/".join([folder.removesuffix("/"), *map(quote, names)]) + mark + query


def redact(text: str) -> str:
    """The text without the credentials of any URI in it, fit to be printed or stored."""
    return _SECRET_OPTION.sub(r"\1***", _USER_AND_PASSWORD.sub("", text))


def locate(address: str) -> tuple[FileSystem, str]:
    """The file system that holds an address, and the path within it."""
    if is_local(address):
        return _local_file_system(), absolute(address).replace(os.sep, "/")  # as pyarrow writes paths on Windows too
    try:
        return _locate_remote(address)
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        cause = f"{address}: cannot use this address ({error})"
        remedy = "give a local path or a URI such as s3://bucket/key, with special characters percent-encoded"
        raise InputError(f"{redact(cause)}; {remedy}") from None


def _locate_remote(address: str) -> tuple[FileSystem, str]:
    uri = urlsplit(address, allow_fragments=False)
    if uri.scheme not in _BUCKET_SCHEMES:
        return _from_uri(address)
    options = dict(parse_qsl(uri.query))
    if uri.scheme == "s3":
        options = _s3_defaults() | options
    file_system, bucket = _from_uri(f"{uri.scheme}://{uri.netloc}?{urlencode(options)}")
    return file_system, (bucket + unquote(uri.path)).rstrip("/")


def _s3_defaults() -> dict[str, str]:
    """Options from the environment. Left alone, the AWS client makes look-ups on the network."""
    may_look_up = os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true").lower() == "false"
    region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    options = {}
    if region or not may_look_up:
        options["region"] = region or "us-east-1"
    if endpoint:
        scheme, _, host = endpoint.rstrip("/").rpartition("://")
        options |= {"scheme": scheme or "https", "endpoint_override": host}
    return options


@cache
def _from_uri(uri: str) -> tuple[FileSystem, str]:
    file_system, path = FileSystem.from_uri(uri)
    return file_system, path


@cache
def _local_file_system() -> FileSystem:
    return LocalFileSystem()
