schurvec_add_command_tests(cli cases lookup manual oracle remote repeat updates usage)
