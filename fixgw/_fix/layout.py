"""Which fields a message or a repeating group holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field


@dataclass(slots=True)
class Layout:
    # Each tag, a group's count too, and whether it is required. The first opens a group's entry.
    tags: dict[str, bool] = field(default_factory=dict)
    groups: dict[str, "Layout"] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "Layout":
        """In `11! 146[55 167]`, `!` marks a required tag, and the brackets a repeating group."""
        return cls._parse(iter(text.replace("[", "[ ").replace("]", " ] ").split()))

    @classmethod
    def _parse(cls, words: Iterator[str]) -> "Layout":
        layout = cls()
        for word in words:
            if word == "]":
                break
            tag = word.rstrip("![")
            layout.tags[tag] = "!" in word
            if word.endswith("["):
                layout.groups[tag] = cls._parse(words)
        return layout

    def merged(self, other: "Layout") -> "Layout":
        tags = self.tags | {tag: on or self.tags.get(tag, False) for tag, on in other.tags.items()}
        groups = self.groups | {
            tag: self.groups.get(tag, Layout()).merged(group) for tag, group in other.groups.items()
        }
        return Layout(tags, groups)

    def without(self, tags: frozenset[str]) -> "Layout":
        kept = {tag: required for tag, required in self.tags.items() if tag not in tags}
        return Layout(
            kept, {t: group.without(tags) for t, group in self.groups.items() if t in kept}
        )

    def every_tag(self) -> frozenset[str]:
        return frozenset(self.tags).union(*(group.every_tag() for group in self.groups.values()))


@dataclass(frozen=True, eq=False)
class MessageSet:
    """The messages that a dialect reads, and how they depart from the stock dictionaries."""

    header: Layout
    # By MsgType.
    bodies: Mapping[str, Layout]
    # The name and type of each field that some version lacks.
    extra_fields: Mapping[str, tuple[str, str]]
    # One-character values that are taken on every version, though some version lacks them.
    extra_values: Mapping[str, str]
    # Even a lenient session checks these against the standard's values.
    always_checked: frozenset[str]
    never_required: frozenset[str]
    # A strict session takes these only where its version has them.
    standard_only: frozenset[str]
