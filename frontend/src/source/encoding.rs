//! From the bytes that editors save to text, and back.

use encoding_rs::{UTF_16BE, UTF_16LE};

/// A byte that is no UTF-8 becomes this private-use character plus its value. No code page is guessed: such a
/// byte is harmless in a comment, is an error elsewhere, and is written back as it was.
const UNDECODED_BYTES: u32 = 0xF700;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// How a file was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Encoding {
    form: Form,
    marked: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    CodePage,
    Utf16Le,
    Utf16Be,
}

pub(crate) fn is_undecoded_byte(character: char) -> bool {
    (UNDECODED_BYTES + 0x80..=UNDECODED_BYTES + 0xFF).contains(&(character as u32))
}

pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("it is saved as UTF-32; save it as UTF-8".to_owned());
    }
    if bytes.contains(&0) && !crate::certificate::is_foreign(bytes) {
        return Err("it is a certificate, which `dolp verify` reads".to_owned());
    }
    let (mut text, form) = match utf16_form(bytes) {
        Some(form) => {
            let decoder = if form == Form::Utf16Le { UTF_16LE } else { UTF_16BE };
            let text = decoder.decode_without_bom_handling_and_without_replacement(bytes);
            (text.ok_or("it looks like UTF-16, but is cut short or damaged")?.into_owned(), form)
        }
        None => match std::str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), Form::Utf8),
            Err(_) => (keep_undecoded_bytes(bytes), Form::CodePage),
        },
    };
    if text.contains('\0') {
        return Err("it holds zero bytes, so it is no text file".to_owned());
    }
    let marked = text.starts_with(BYTE_ORDER_MARK);
    if marked {
        text.remove(0);
    }
    Ok((text, Encoding { form, marked }))
}

/// Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16_form(bytes: &[u8]) -> Option<Form> {
    match bytes {
        [0xFF, 0xFE, ..] => return Some(Form::Utf16Le),
        [0xFE, 0xFF, ..] => return Some(Form::Utf16Be),
        _ => {}
    }
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |first: usize| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let common = even.max(odd) * 16 > sample.len();
    common.then_some(if odd > even { Form::Utf16Le } else { Form::Utf16Be })
}

fn keep_undecoded_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(UNDECODED_BYTES + byte as u32)));
    }
    text
}

impl Encoding {
    /// The bytes of `text`, saved in this way.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        for character in self.marked.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars()) {
            let mut units = [0; 2];
            let units = character.encode_utf16(&mut units).iter();
            match self.form {
                Form::Utf16Le => bytes.extend(units.flat_map(|unit| unit.to_le_bytes())),
                Form::Utf16Be => bytes.extend(units.flat_map(|unit| unit.to_be_bytes())),
                Form::CodePage if is_undecoded_byte(character) => {
                    bytes.push((character as u32 - UNDECODED_BYTES) as u8);
                }
                Form::Utf8 | Form::CodePage => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_recognised_and_written_back() {
        let text = "var ε : rat // 𝛼\r\n";
        for form in [Form::Utf8, Form::Utf16Le, Form::Utf16Be] {
            for marked in [false, true] {
                let encoding = Encoding { form, marked };
                assert_eq!(decode(&encoding.encode(text)), Ok((text.to_owned(), encoding)));
            }
        }
    }

    #[test]
    fn bytes_of_a_code_page_survive() {
        let bytes = b"// caf\xE9 \xA0\x81\nvar \xCE\xB5 : rat";
        let (text, encoding) = decode(bytes).unwrap();
        assert!(text.ends_with("var ε : rat"));
        assert_eq!(encoding.encode(&text), bytes);
    }
}
