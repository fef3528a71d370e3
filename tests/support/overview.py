import re


def card(client, name):
    """Returns the text of one card of the member's overview."""
    page = client.get("/member/").text
    html = re.search(rf'id="{name}">(.*?)(<div class="panel|</section>)', page, re.S)[1]
    return " ".join(re.sub("<[^>]+>", " ", html).split())
