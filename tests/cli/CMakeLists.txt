schurvec_add_command_tests(cli bulk cases lookup manual oracle remote repeat updates usage)
