attribute vec2 uv;
varying vec2 v_uv;

void main() {
    v_uv = uv;
    place();
}
