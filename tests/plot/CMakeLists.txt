schurvec_add_command_tests(plot command page)
