apiVersion: apps/v1
kind: Deployment
metadata:
  name: generator
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: generator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: generator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true  # so that orphaned processes are reaped
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: generator}
      containers:
        - name: generator
          image: denox
          args: [serve, generator]
          env:
            - {name: DENOX_TLS_CERT, value: /etc/denox/tls/tls.crt}
            - {name: DENOX_TLS_KEY, value: /etc/denox/tls/tls.key}
            - {name: DENOX_TLS_CLIENT_CA, value: /etc/denox/tls/ca.crt}
            - {name: DENOX_THREADS, value: "2"}
            - {name: DENOX_SEARCH_MEMORY, value: "1500"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 8081}
            - {name: metrics, containerPort: 9451}
          startupProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            grpc: {port: 8081, service: liveness}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            grpc: {port: 8081}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            # A large search for each core of the CPU limit: 2 x 1500 MB. The rest is for the server
            # and the small searches.
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/denox/tls, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
        - name: tls
          secret: {secretName: generator-tls, defaultMode: 0440}
---
# Headless, so that the optimizer sees each replica and shares its calls among them.
apiVersion: v1
kind: Service
metadata:
  name: generator
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: denox, app.kubernetes.io/component: generator}
  ports:
    - {name: grpc, port: 50051}
    - {name: metrics, port: 9451}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: generator
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: generator}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: generator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: generator}
