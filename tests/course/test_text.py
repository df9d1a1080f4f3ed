"""The markup of statements, as plain text and as TeX."""

from relmo.course import problem, text


def test_a_bold_letter_is_a_vector_in_tex_and_stays_a_letter_in_plain_text():
    assert text.tex("aδ𝐞 + δ𝐢") == r"aδ\mathbf e  + δ\mathbf i "
    assert "a δ𝐞" in problem("design-new-loop").statement
