// Put into examples/webrtc.html. It notes what the browser shows and plays, and when, in seconds.
/* global channel, video */
window.watch = async ([left, top, width, height]) => {
  const seen = (window.seen = { pictures: [], levels: [], messages: [] });
  const now = () => performance.now() / 1000;
  const canvas = new OffscreenCanvas(8, 8).getContext("2d", { willReadFrequently: true });
  const onPicture = (_, { expectedDisplayTime }) => {
    const side = video.videoHeight;
    canvas.drawImage(video, left * side + (video.videoWidth - side) / 2, top * side, width * side, height * side, 0, 0, 8, 8);
    seen.pictures.push([expectedDisplayTime / 1000, canvas.getImageData(0, 0, 8, 8).data.reduce((a, b) => a + b)]);
    video.requestVideoFrameCallback(onPicture);
  };
  video.requestVideoFrameCallback(onPicture);
  channel.addEventListener("message", (event) => seen.messages.push([now(), JSON.parse(event.data)]));
  window.sendNow = (...messages) => {
    for (const message of messages) channel.send(JSON.stringify(message));
    return now();
  };
  const sound = new window.MediaStreamTrackProcessor({ track: video.srcObject.getAudioTracks()[0], maxBufferSize: 500 });
  for await (const block of sound.readable) {
    const samples = new Float32Array(block.numberOfFrames);
    block.copyTo(samples, { planeIndex: 0, format: "f32-planar" });
    seen.levels.push([now(), Math.hypot(...samples) / Math.sqrt(samples.length)]);
    block.close();
  }
};
