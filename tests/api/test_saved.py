from tests.api.calls import DOTTED_SUNSET, finish, get, post, refusal

FAMILY = "k1^2 + m^2\nk2^2 + m^2\n(k1+k2)^2 + m^2"


def rename(client, path, name):
    return client.patch(f"/api/v1{path}", {"name": name}, "application/json")


def test_a_family_is_saved_renamed_and_deleted(member):
    assert post(member, "/families", name="sun", text=FAMILY).status_code == 201
    assert refusal(post(member, "/families", name="sun", text=FAMILY)) == (400, "invalid")
    assert rename(member, "/families/sun", "moon").json()["text"] == FAMILY
    assert get(member, "/reduce", expression="moon[1,1,1]").json()["results"][0]["label"] == "L2t3aMMM(1,1,1)"
    assert refusal(member.delete("/api/v1/families/sun")) == (404, "not_found")
    assert member.delete("/api/v1/families/moon").status_code == 204
    assert get(member, "/families").json() == {"count": 0, "families": []}


def test_a_basis_is_saved_and_its_reference_outlasts_its_name(member):
    finish(post(member, "/bases", name="our dots", text=DOTTED_SUNSET).json())
    (basis,) = get(member, "/bases").json()["bases"]
    assert basis["preferred"] == ["L2t3aMMM(2,1,1)"]
    assert refusal(rename(member, "/bases/our dots", "fmft")) == (400, "invalid")
    assert rename(member, "/bases/our dots", "dots").status_code == 200
    asked = {"expression": "L2t3aMMM(1,1,1)", "basis": basis["reference"]}
    assert list(get(member, "/reduce", **asked).json()["masters"]) == basis["preferred"]
    assert member.delete("/api/v1/bases/dots").status_code == 204
    assert refusal(get(member, "/reduce", **asked)) == (400, "invalid")
