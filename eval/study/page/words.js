// All that the page says, in Chinese and English.

/** @import { Text } from "./state.js" */
import { recall } from "./memory.js";

export let language = recall("language") ?? (navigator.language.startsWith("zh") ? "zh" : "en");

/** @param {string} name */
export function setLanguage(name) {
  language = name;
}

/** @param {Text} text */
export const translated = (text) => (typeof text === "string" ? text : (text[language] ?? Object.values(text)[0]));
/** @param {string} name */
export const say = (name) => translated(WORDS[name]);
/** @param {string} zh @param {string} en */
const both = (zh, en) => ({ zh, en });

/** @type {Record<string, Text>} */
const WORDS = {
  language: both("English", "中文"),
  title: both("观看实验", "A viewing study"),
  agree: both("我同意参加", "I agree to take part"),
  decline: both("我不参加", "I do not agree"),
  next: both("下一题", "Next"),
  before: both("开始之前，请先回答几个问题", "Before you start"),
  after: both("最后几个问题", "Before you go"),
  optional: both("（选填）", "(optional)"),
  sound: both("声音检查", "Sound check"),
  practice: both("练习，不计分", "Practice; not counted"),
  done: both("全部完成，谢谢你！", "That is all. Thank you!"),
  code: both("你的完成码是", "Your completion code is"),
  back: both("返回邀请你的网站", "Return to the site that invited you"),
  declined: both("你选择了不参加。谢谢你的关注。", "You have chosen not to take part. Thank you for your time."),
  screened_out: both("很抱歉，你这次无法继续参加。谢谢你的时间。", "Sorry, you cannot go on with this study. Thank you for your time."),
  full: both("很抱歉，名额已满。", "Sorry, this study has no places left."),
  bad_link: both("链接中缺少你的编号。请从邀请你的网站或消息重新打开。", "This link lacks your id. Open it again from the site or message that invited you."),
  not_invited: both("链接中的编号不在受邀名单上。请核对链接。", "The id in this link is not among those invited. Please check the link."),
  play: both("▶ 播放", "▶ Play"),
  again: both("↻ 重播", "↻ Again"),
  heard: both("已播放", "Played"),
  loading: both("载入中…", "Loading…"),
  none: both("都不合适", "None of them fits"),
  fits: both("合适", "fits"),
  typeHere: both("汉字或拼音", "Characters or pinyin"),
  not_heard: both(
    "不是这个数字。请检查音量，再听一遍。尝试次数有限，请不要猜。",
    "That is not the number. Check the volume, and listen again. You have few tries, so please do not guess.",
  ),
  no_cookies: both("本实验需要浏览器允许 Cookie。", "This study needs your browser to allow cookies."),
  elsewhere: both("实验已在别处打开，或浏览器已忘记你的进度。", "The study has been opened elsewhere, or this browser has forgotten you."),
  offline: both("连不上服务器，正在重试。你的回答不会丢失。", "The server cannot be reached. Trying again; your answer is not lost."),
};

const PICK_ONE = both("请看完两段再选。", "Watch both, then pick one.");

/** @type {Record<string, Text[]>} A heading and an instruction for each kind of question. */
export const QUESTIONS = {
  digit: [both("请听录音，照着做。", "Listen, and do as she says."), both("把音量调到舒适的大小。", "Set the volume so that it is comfortable.")],
  picks: [both("哪些表情和这句话的内容相配？", "Which faces fit what she says?"), both("请看完每一段，再选出所有合适的。", "Watch every clip, then pick all that fit.")],
  rating: [both("请评价这段短片。", "Rate this clip."), both("请看完再打分。", "Watch the clip, then rate it.")],
  "choice naturalness": [both("哪一段看起来更自然？", "Which looks more natural?"), PICK_ONE],
  "choice lip-sync": [both("哪一段的口型和声音更吻合？", "In which do the lips match the sound better?"), PICK_ONE],
  "choice own": ["", PICK_ONE],
  text: [
    both("她说了什么？", "What did she say?"),
    both(
      "只播放一次。如果有画面，请看着她的嘴。写下你听到的，不全也可以。",
      "It plays only once. If there is a face, watch her lips. Type what you caught, even if it is only a part.",
    ),
  ],
};
