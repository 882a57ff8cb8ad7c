"""Someone at a map, for the browser tests."""


class Visitor:
    def __init__(self, page, is_phone):
        self.page, self._is_phone = page, is_phone

    def settle(self):
        self.page.wait_for_function("() => bench.asked && bench.asked === bench.answered")

    def open(self, address):
        self.page.goto(address)
        self.settle()

    def click(self, *names):
        """On the map: a node, or the middle of the link between two."""
        page, name = self.page, " \u2013 ".join(map(str, names))
        page.locator("#map").scroll_into_view_if_needed()
        # As a user would, come close to it first.
        page.evaluate(
            "x => map.fit(nodesByName.has(x) ? [nodesByName.get(x)] : endsOf(linksByName.get(x)))",
            name,
        )
        spot = """x => nodesByName.has(x) ? map.screen[nodesByName.get(x)]
            : (middle => [middle.x, middle.y])(map.shape(linksByName.get(x)))"""
        (x, y), box = page.evaluate(spot, name), page.locator("#map").bounding_box()
        self.tap(box["x"] + x, box["y"] + y)

    def tap(self, x, y):
        page = self.page
        asked = page.evaluate("bench.asked")
        (page.touchscreen.tap if self._is_phone else page.mouse.click)(x, y)
        page.wait_for_function(f"() => bench.answered > {asked}")

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def press(self, *buttons):
        """Click each button without waiting for the page to be still, and await what it asks."""
        for button in buttons:
            self.page.locator(button).first.dispatch_event("click")
            self.page.wait_for_function("() => !$('chosen') || bench.asked === bench.answered")

    def links_in(self, kind):
        """The links that are drawn in this style, each as the set of its ends."""
        script = """paths => {
            const drawn = paths.map(path => path.getAttribute("d")).join("") + "M";
            const links = map.everyLink.filter(link => drawn.includes(map.shape(link).d + "M"));
            return links.map(link => endsOf(link).map(nodeName));
        }"""
        return set(map(frozenset, self.page.locator(f"#map .{kind}").evaluate_all(script)))


def packet_link(source, target, failed=(), forbidden=(), **more):
    """A map link of version 1. A failed or forbidden link may be given as "one-other"."""

    def spelt(links):
        return [[*(x.split("-") if isinstance(x, str) else x[:2]), "0"] for x in links]

    ends = {"version": 1, "source": source, "target": target}
    return ends | {"failed": spelt(failed), "forbidden": spelt(forbidden), **more}
