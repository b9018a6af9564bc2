#ifndef SCHURVEC_CORE_IO_BYTES_LIBARCHIVE_H_
#define SCHURVEC_CORE_IO_BYTES_LIBARCHIVE_H_

#include <archive.h>
#include <archive_entry.h>

#include <memory>

#include "core/base/shared_library.h"

namespace schurvec {

struct LibArchive : SharedLibrary {
  LibArchive() : SharedLibrary(SCHURVEC_LIBARCHIVE_FILE) {}

  SCHURVEC_IMPORT(archive_entry_filetype);
  SCHURVEC_IMPORT(archive_entry_free);
  SCHURVEC_IMPORT(archive_entry_new);
  SCHURVEC_IMPORT(archive_entry_pathname);
  SCHURVEC_IMPORT(archive_entry_set_mode);
  SCHURVEC_IMPORT(archive_entry_set_pathname);
  SCHURVEC_IMPORT(archive_entry_set_size);
  SCHURVEC_IMPORT(archive_entry_size);
  SCHURVEC_IMPORT(archive_error_string);
  SCHURVEC_IMPORT(archive_filter_bytes);
  SCHURVEC_IMPORT(archive_read_data);
  SCHURVEC_IMPORT(archive_read_free);
  SCHURVEC_IMPORT(archive_read_new);
  SCHURVEC_IMPORT(archive_read_next_header);
  SCHURVEC_IMPORT(archive_read_open);
  SCHURVEC_IMPORT(archive_read_open_memory);
  SCHURVEC_IMPORT(archive_read_support_filter_bzip2);
  SCHURVEC_IMPORT(archive_read_support_filter_xz);
  SCHURVEC_IMPORT(archive_read_support_filter_zstd);
  SCHURVEC_IMPORT(archive_read_support_format_empty);
  SCHURVEC_IMPORT(archive_read_support_format_raw);
  SCHURVEC_IMPORT(archive_read_support_format_tar);
  SCHURVEC_IMPORT(archive_read_support_format_zip_seekable);
  SCHURVEC_IMPORT(archive_write_close);
  SCHURVEC_IMPORT(archive_write_data);
  SCHURVEC_IMPORT(archive_write_free);
  SCHURVEC_IMPORT(archive_write_header);
  SCHURVEC_IMPORT(archive_write_new);
  SCHURVEC_IMPORT(archive_write_open);
  SCHURVEC_IMPORT(archive_write_set_bytes_per_block);
  SCHURVEC_IMPORT(archive_write_set_format_zip);
  SCHURVEC_IMPORT(archive_write_zip_set_compression_store);
};

using ArchiveHandle = std::unique_ptr<archive, int (*)(archive*)>;

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_LIBARCHIVE_H_
