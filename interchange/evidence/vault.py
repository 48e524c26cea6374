"""The folder that holds what the database must not: the keys, and each chain's last checkpoint."""

import fcntl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TypedDict

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from interchange.evidence.faults import Fault, examining
from interchange.evidence.statements import Signed, fingerprint, from_json, public_key_of, to_json
from interchange.saving import save_whole
from rulebook.digests import utc_text

_PUBLIC_KEYS = "public-keys.json"
_CHECKPOINT = "checkpoint-"


class VaultUnavailable(Exception):
    """Nothing can be signed for now. Payments go on."""


class PublicKey(TypedDict):
    public_key: str
    fingerprint: str
    since: str | None


class Vault:
    def __init__(self, path: Path) -> None:
        self.path = path

    def public_keys(self) -> list[PublicKey]:
        """Oldest first. The last one signs."""
        with self._reaching():
            try:
                listed = from_json((self.path / _PUBLIC_KEYS).read_bytes())
            except FileNotFoundError:
                return []
            return [_described(each["public_key"], each["since"]) for each in listed]

    def trusted(self) -> set[str]:
        return {each["public_key"] for each in self.public_keys()}

    def signing_key(self) -> Ed25519PrivateKey:
        with self.locked("keys"):
            if not (keys := self.public_keys()):
                raise VaultUnavailable(f"There is no signing key in {self.path}.")
            with self._reaching():
                pem = (self.path / f"{keys[-1]['fingerprint']}.pem").read_bytes()
                key = serialization.load_pem_private_key(pem, None)
        if not isinstance(key, Ed25519PrivateKey) or public_key_of(key) != keys[-1]["public_key"]:
            raise VaultUnavailable(f"The private key in {self.path} is not the published one.")
        return key

    def add_key(
        self, at: datetime, *, only_if_first: bool = False, retired: Sequence[str] = ()
    ) -> PublicKey:
        """Earlier public keys stay, to check what they signed. Their private halves are erased."""
        with self._reaching():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self.locked("keys"), self._reaching():
            keys = self.public_keys()
            if keys and only_if_first:
                return keys[-1]
            key = Ed25519PrivateKey.generate()
            new = _described(public_key_of(key), utc_text(at))
            lost = [_described(each, None) for each in retired if each not in self.trusted()]
            pem = key.private_bytes(
                serialization.Encoding.PEM,
                serialization.PrivateFormat.PKCS8,
                serialization.NoEncryption(),
            )
            self.write(f"{new['fingerprint']}.pem", pem)
            self.write(_PUBLIC_KEYS, to_json([*lost, *keys, new]))
            for old in keys:
                (self.path / f"{old['fingerprint']}.pem").unlink(missing_ok=True)
        return new

    def checkpoint(self, chain: str) -> Signed | None:
        path = self.path / f"{_CHECKPOINT}{chain}.json"
        with self._reaching():
            content = path.read_bytes() if path.exists() else None
        with examining(str(path)):
            return None if content is None else from_json(content)

    def checkpoints(self) -> dict[str, Signed]:
        chains = [path.stem.removeprefix(_CHECKPOINT) for path in self._checkpoint_paths()]
        return {chain: signed for chain in chains if (signed := self.checkpoint(chain))}

    def keep_checkpoint(self, chain: str, signed: Signed) -> None:
        self.write(f"{_CHECKPOINT}{chain}.json", to_json(signed))

    def checkpoint_files(self) -> dict[str, bytes]:
        with self._reaching():
            return {path.name: path.read_bytes() for path in self._checkpoint_paths()}

    def key_files(self) -> dict[str, bytes]:
        if not (self.path / _PUBLIC_KEYS).exists():
            return {}
        with self.locked("keys"), self._reaching():
            paths = [self.path / _PUBLIC_KEYS, *self.path.glob("*.pem")]
            return {path.name: path.read_bytes() for path in paths}

    def write(self, name: str, content: bytes) -> None:
        with self._reaching():
            save_whole(self.path / name, content)

    @contextmanager
    def locked(self, name: str) -> Iterator[None]:
        with self._reaching():
            lock = (self.path / f".{name}.lock").open("a")
        with lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _checkpoint_paths(self) -> list[Path]:
        return sorted(self.path.glob(f"{_CHECKPOINT}*.json"))

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, KeyError, TypeError, UnsupportedAlgorithm, Fault) as error:
            raise VaultUnavailable(f"Cannot use the keys in {self.path}: {error}") from None


def _described(public_key: str, since: str | None) -> PublicKey:
    raw = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).public_bytes_raw()
    return PublicKey(public_key=raw.hex(), fingerprint=fingerprint(public_key), since=since)
