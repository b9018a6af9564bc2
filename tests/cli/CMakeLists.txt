schurvec_add_command_tests(cli bulk cases frames lookup manual oracle published remote repeat sides updates usage vector_files)
