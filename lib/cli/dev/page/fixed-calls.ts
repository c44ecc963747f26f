// The calls that get a ready answer. dev does nothing else for them.
import { DONE, type Row } from './row.js';

const APPS = ['android', 'ios'] as const;
const SUCCESS = { success: true };
export const NO_AD = 'dev draws no advertisement.';
const HOME_SCREEN = { is_feature_supported: true, is_added_to_home_screen: false };

export const FIXED_CALLS: Record<string, Row> = {
  VKWebAppInit: { answer: DONE },
  VKWebAppCopyText: { answer: DONE },
  VKWebAppShowImages: { answer: DONE },
  VKWebAppTrackEvent: { answer: DONE },
  VKWebAppOpenApp: { answer: DONE },
  VKWebAppShowSlidesSheet: { answer: { ...DONE, action: 'confirm' } },
  VKWebAppShowLeaderBoardBox: { answer: SUCCESS },

  VKWebAppSetViewSettings: { on: APPS, answer: DONE },
  VKWebAppEnableSwipeBack: { on: APPS, answer: DONE },
  VKWebAppDisableSwipeBack: { on: APPS, answer: DONE },
  VKWebAppDownloadFile: { on: APPS, answer: DONE },
  VKWebAppTapticImpactOccurred: { on: APPS, answer: DONE },
  VKWebAppTapticNotificationOccurred: { on: APPS, answer: DONE },
  VKWebAppTapticSelectionChanged: { on: APPS, answer: DONE },
  VKWebAppSetSwipeSettings: { on: ['ios'], answer: DONE },
  VKWebAppAddToHomeScreen: { on: ['android'], asks: true, answer: DONE },
  VKWebAppAddToHomeScreenInfo: { on: ['android'], answer: HOME_SCREEN },

  VKWebAppJoinGroup: { asks: true, answer: DONE },
  VKWebAppLeaveGroup: { asks: true, answer: DONE },
  VKWebAppAllowMessagesFromGroup: { asks: true, answer: DONE },
  VKWebAppRecommend: { asks: true, answer: DONE },
  VKWebAppShowStoryBox: { asks: true, answer: DONE },
  VKWebAppShowInviteBox: { asks: true, answer: SUCCESS },
  VKWebAppShowWallPostBox: {
    asks: true,
    answer: { post_id: 1 },
    note: 'VK calls this method out of use.',
  },

  VKWebAppCheckNativeAds: { answer: DONE },
  VKWebAppShowNativeAds: { answer: DONE, note: NO_AD },
};
