schurvec_add_command_tests(cli bulk cases frames lookup manual oracle remote repeat updates usage)
