import decodeQR from "qr/decode.js";

// A phone's photo is scaled down to this, which leaves a code that fills a third of it readable.
const MAX_SIDE = 2048;
// The decoder's defaults suit a camera, which has another frame coming. A file has one chance.
const THOROUGH = { effort: Infinity, timeLimit: 2000 };

/** The text of the QR code in an image file, or null if it is no image or holds none. */
export async function readQrImage(file: Blob): Promise<string | null> {
  try {
    return decodeQR(await pixelsOf(file), THOROUGH);
  } catch {
    return null;
  }
}

async function pixelsOf(file: Blob): Promise<ImageData> {
  // Unlike an <img>, this needs no blob: URL, which the content security policy refuses.
  const image = await createImageBitmap(file);
  const scale = Math.min(1, MAX_SIDE / Math.max(image.width, image.height));
  const canvas = document.createElement("canvas");
  canvas.width = Math.ceil(image.width * scale);
  canvas.height = Math.ceil(image.height * scale);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("no canvas");
  // A transparent background would read as black.
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  image.close();
  return context.getImageData(0, 0, canvas.width, canvas.height);
}
