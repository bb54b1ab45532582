//! The number types of binary records.

/// A number's type, apart from its byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    /// From the letter (`i`, `u` or `f`) and size in bytes that NPY and PCD both use.
    pub fn new(letter: u8, size: usize) -> Option<Self> {
        Some(match (letter.to_ascii_lowercase(), size) {
            (b'i', 1) => Self::I8,
            (b'u', 1) => Self::U8,
            (b'i', 2) => Self::I16,
            (b'u', 2) => Self::U16,
            (b'i', 4) => Self::I32,
            (b'u', 4) => Self::U32,
            (b'i', 8) => Self::I64,
            (b'u', 8) => Self::U64,
            (b'f', 2) => Self::F16,
            (b'f', 4) => Self::F32,
            (b'f', 8) => Self::F64,
            _ => return None,
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    /// Whether `f32` holds every value of this type exactly.
    pub fn fits_f32(self) -> bool {
        self == Self::F32 || self.size() <= 2
    }

    /// The value at the start of `bytes`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        macro_rules! get {
            ($type:ty) => {
                match big_endian {
                    true => <$type>::from_be_bytes(array(bytes, 0)),
                    false => <$type>::from_le_bytes(array(bytes, 0)),
                }
            };
        }
        match self {
            Self::I8 => get!(i8).into(),
            Self::U8 => get!(u8).into(),
            Self::I16 => get!(i16).into(),
            Self::U16 => get!(u16).into(),
            Self::I32 => get!(i32).into(),
            Self::U32 => get!(u32).into(),
            Self::I64 => get!(i64) as f64,
            Self::U64 => get!(u64) as f64,
            Self::F16 => half(get!(u16)),
            Self::F32 => get!(f32).into(),
            Self::F64 => get!(f64),
        }
    }
}

/// The `N` bytes at `offset`, which the caller knows to be there.
#[inline(always)]
pub fn array<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let mut out = [0; N];
    out.copy_from_slice(&bytes[offset..offset + N]);
    out
}

fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// Where one value of every record lies in a block of bytes, interleaved with others or not.
#[derive(Clone, Copy)]
pub struct Column {
    pub scalar: Scalar,
    pub big_endian: bool,
    pub offset: usize,
    pub stride: usize,
}

impl Column {
    #[inline(always)]
    pub fn get(&self, block: &[u8], record: usize) -> f64 {
        self.scalar.read(&block[self.offset + record * self.stride..], self.big_endian)
    }
}
