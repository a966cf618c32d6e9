from mpscp_mzn.cli.messages import print_error, print_notes


def test_messages_keep_their_lines_and_cannot_steer_the_terminal(capsys):
    print_notes(["Zürich\x1b[2J", "a\u202eb"])
    print_error("first\nsecond\r")
    assert capsys.readouterr() == (
        "",
        "Note: Zürich\\x1b[2J\nNote: a\\u202eb\nError: first\nsecond\\r\n",
    )
