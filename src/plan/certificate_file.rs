//! A large certificate lives in a compressed file beside its plan, which names it with a hash.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};

use crate::error::Diagnostic;
use crate::model::limits;
use crate::text::excerpt;
use crate::verify::{Candidate, Certificate, CertificateFile};

/// With the spaces that a plan adds, a longer certificate would take over a megabyte of it.
const EMBEDDED_BYTES: usize = 750_000;
const SUFFIX: &str = ".proof.json.gz";

/// Gives the bytes of a file beside the plan, or says why it cannot, as in "is missing".
pub type Neighbours<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

/// What the file beside a plan holds.
pub struct DetachedCertificate {
    pub name: String,
    json: Vec<u8>,
}

/// The plan with a reference in place of its certificate, if that is too large to stay in it.
pub fn detached(plan: &Candidate, path: &Path) -> Option<(Candidate, DetachedCertificate)> {
    let json = serde_json::to_vec(plan.proof.certificate_at_hand()?).ok()?;
    if json.len() <= EMBEDDED_BYTES {
        return None;
    }
    let name = path.file_stem()?.to_string_lossy().replace(['\\', ':'], "-") + SUFFIX;
    let mut plan = plan.clone();
    let file = CertificateFile { name: name.clone(), sha256: sha256(&json) };
    plan.proof.certificate = Some(Arc::new(Certificate::File(file)));
    Some((plan, DetachedCertificate { name, json }))
}

impl DetachedCertificate {
    pub fn packed(&self) -> Vec<u8> {
        packed(&self.json)
    }

    /// Another version of the compressor may pack it differently.
    pub fn is_packed_in(&self, bytes: &[u8]) -> bool {
        unpacked(bytes).is_ok_and(|json| json == self.json)
    }
}

/// Puts the certificate that a plan names into it. If that fails, its bound stays a claim.
pub fn attach(plan: &mut Candidate, neighbours: Neighbours) -> Result<(), Diagnostic> {
    let Some(Certificate::File(file)) = plan.proof.certificate.as_deref() else { return Ok(()) };
    let certificate = load(file, neighbours).map_err(|fault| {
        let message = format!("the plan's certificate `{}` {fault}", excerpt(&file.name));
        Diagnostic::warning("srr::certificate_file", message).help(
            "keep that file beside the plan, and commit both; \
             `srr compile SPEC --from PLAN -o PLAN` writes it again",
        )
    })?;
    plan.proof.certificate = Some(Arc::new(certificate));
    Ok(())
}

fn load(file: &CertificateFile, neighbours: Neighbours) -> Result<Certificate, String> {
    // A plan from elsewhere must not lead to files in other folders.
    if !file.name.ends_with(SUFFIX) || file.name.contains(['/', '\\', ':']) {
        return Err(format!("is not the name of a file beside the plan that ends in `{SUFFIX}`"));
    }
    let json = unpacked(&neighbours(&file.name)?)?;
    if !sha256(&json).eq_ignore_ascii_case(&file.sha256) {
        return Err("belongs to another plan: its hash is not the one that this plan names".into());
    }
    parsed(&json)
}

pub fn packed(json: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(json).and_then(|()| packer.finish()).expect("memory takes all bytes")
}

pub fn unpacked(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let mut json = Vec::new();
    let limit = limits::CERTIFICATE_BYTES;
    if GzDecoder::new(bytes).take(limit as u64 + 1).read_to_end(&mut json).is_err() {
        return Err("is damaged, or is no gzip file".into());
    }
    if json.len() > limit {
        return Err(format!("unpacks to more than the limit of {} MiB", limit >> 20));
    }
    Ok(json)
}

fn parsed(json: &[u8]) -> Result<Certificate, String> {
    match serde_json::from_slice(json) {
        Ok(Certificate::File(_)) => Err("only names another file".into()),
        Ok(certificate) => Ok(certificate),
        Err(error) => Err(format!("holds no certificate: {}", excerpt(&error.to_string()))),
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
