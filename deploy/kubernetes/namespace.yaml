apiVersion: v1
kind: Namespace
metadata:
  name: denox
  labels:
    pod-security.kubernetes.io/enforce: restricted
