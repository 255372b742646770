"""The limits that leave a fleet without a plan, each with the smallest relaxation that gives one.

Every module here uses one method: remove the limits, restore them one at a time, and relax any that
leaves no plan. See docs/guide/no-plan.md.
"""
