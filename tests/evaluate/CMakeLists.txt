schurvec_add_command_tests(evaluate classify links manual picks reproduce)
