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
        asked = page.evaluate("bench.asked")
        (page.touchscreen.tap if self._is_phone else page.mouse.click)(box["x"] + x, box["y"] + y)
        page.wait_for_function(f"() => bench.answered > {asked}")

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()
