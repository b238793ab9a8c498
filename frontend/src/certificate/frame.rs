//! What stands around the records: a mark, a version, a length and a checksum. They catch accidents only.

use std::io::Read;

use super::Refusal;
use crate::source::describe_io_error;

const MARK: [u8; 8] = *b"dolpcert";
pub(super) const VERSION: u32 = 1;
pub(super) const HEADER_BYTES: usize = 24;
pub(super) const MOST_BYTES: u64 = 1 << 30;

/// The file for these records.
pub(crate) fn seal(body: &[u8]) -> Result<Vec<u8>, Refusal> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    if length > MOST_BYTES {
        return Err(Refusal::TooLarge);
    }
    Ok([&MARK[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat())
}

/// The records of a file. Memory grows with what has been read, whatever length the file claims.
pub(crate) fn read_body(mut file: impl Read) -> Result<Vec<u8>, Refusal> {
    let mark = read_up_to(&mut file, MARK.len() as u64)?;
    if mark.is_empty() {
        return Err(Refusal::Empty);
    }
    if !MARK.starts_with(&mark) {
        return Err(Refusal::Foreign);
    }
    match u32::from_le_bytes(read_array(&mut file)?) {
        0 => return Err(Refusal::Damaged("its version is 0")),
        version if version > VERSION => return Err(Refusal::Newer(version)),
        _ => {}
    }
    let length = u64::from_le_bytes(read_array(&mut file)?);
    let checksum = u32::from_le_bytes(read_array(&mut file)?);
    if length > MOST_BYTES {
        return Err(Refusal::TooLarge);
    }
    let body = read_up_to(&mut file, length + 1)?;
    match (body.len() as u64).cmp(&length) {
        std::cmp::Ordering::Less => Err(Refusal::Cut),
        std::cmp::Ordering::Greater => Err(Refusal::Damaged("it goes on after its end")),
        _ if crc32fast::hash(&body) != checksum => Err(Refusal::Damaged("its checksum does not match")),
        _ => Ok(body),
    }
}

/// Whether the file holds something, and does not begin as a certificate does.
pub(crate) fn is_foreign(mut file: impl Read) -> bool {
    read_up_to(&mut file, MARK.len() as u64).is_ok_and(|mark| !MARK.starts_with(&mark))
}

fn read_up_to(file: &mut impl Read, most: u64) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes).map_err(|error| Refusal::Unreadable(describe_io_error(&error)))?;
    Ok(bytes)
}

fn read_array<const N: usize>(file: &mut impl Read) -> Result<[u8; N], Refusal> {
    read_up_to(file, N as u64)?.try_into().map_err(|_| Refusal::Cut)
}
